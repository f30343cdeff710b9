package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/words"
)

// hazards writes the table of a sweep, with the rows that count before those that only inform.
func (t *terminal) hazards(all []Hazard) {
	width, legend := 0, "replicas x updates"
	for _, h := range all {
		width = max(width, columns(Printable(h.Name))+2)
		if slices.ContainsFunc(slices.Concat(h.Completed, h.Partial, h.Unreached), func(b Bounds) bool { return b.Elements > 0 }) {
			legend = "replicas x updates x elements"
		}
	}
	const widestResult = len("result  ")
	results := map[Verdict]string{Pass: "holds", Fail: "fails", Incomplete: "open"}
	for _, claimed := range []bool{true, false} {
		rows := slices.DeleteFunc(slices.Clone(all), func(h Hazard) bool { return h.Claimed != claimed })
		if len(rows) > 0 && claimed {
			t.line("\n" + t.paint(bold, pad("hazard", width)+pad("result", widestResult)+"completed ("+legend+")"))
		} else if len(rows) > 0 {
			t.heading("Not claimed, so only for information:")
		}
		for _, h := range rows {
			t.paragraph(pad(Printable(h.Name), width)+pad(results[h.Verdict], widestResult), h.coverage(), plain)
		}
	}
}

func (h Hazard) coverage() string {
	var parts []string
	list := func(before string, bounds []Bounds, after string) {
		if len(bounds) > 0 {
			parts = append(parts, before+strings.Join(convert(bounds, Bounds.product), " ")+after)
		}
	}
	list("", h.Completed, "")
	list("", h.Partial, words.Partial)
	if h.Runs > 0 {
		parts = append(parts, words.Count(h.Runs, "random run"))
	}
	if parts == nil && h.Note == "" {
		return "not reached"
	}
	if list("not reached: ", h.Unreached, ""); parts == nil || h.Note == "" {
		return strings.Join(parts, "; ") + h.Note
	}
	return strings.Join(parts, "; ") + ". " + h.Note
}

func (b Bounds) product() string {
	return strings.TrimSuffix(fmt.Sprintf("%dx%dx%d", b.Replicas, b.Ops, b.Elements), "x0")
}
