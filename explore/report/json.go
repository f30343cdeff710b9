package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"unicode/utf16"
)

// WriteJSON writes the report with [EncodeJSON].
func (r *Report) WriteJSON(w io.Writer) error {
	whole := *r
	if whole.Assumptions == nil {
		whole.Assumptions = []string{}
	}
	return EncodeJSON(w, &whole)
}

// EncodeJSON writes a report, or a value that holds some, as indented JSON.
// Characters that a terminal would act on, or not show, become \u escapes.
func EncodeJSON(w io.Writer, value any) error {
	var encoded, safe bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	// Outside its strings JSON is plain ASCII, so no parsing is needed.
	for _, c := range encoded.String() {
		if c == '\n' || strconv.IsPrint(c) {
			safe.WriteRune(c)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, c) {
			fmt.Fprintf(&safe, `\u%04x`, unit)
		}
	}
	_, err := safe.WriteTo(w)
	return err
}
