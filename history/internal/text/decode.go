// Package text turns files as editors save them into plain UTF-8.
package text

import (
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode drops a byte-order mark and converts UTF-16. Other bytes pass
// unchanged, so that a parser can name the line that is not valid UTF-8.
func Decode(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop))
}
