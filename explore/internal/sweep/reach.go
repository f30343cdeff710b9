package sweep

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// A reach is written like "async:6.4.4,restarts:4.3,merges:3": the height of each climb
// of each hazard, less the zeros at the end, and the bound on merges if there is one.
const mergesKey = "merges"

var unsafeInKey = regexp.MustCompile(`[^\pL\pN_-]+`)

func keyOf(name string) string { return strings.Trim(unsafeInKey.ReplaceAllString(name, "-"), "-") }

func (s *sweep) reach() string {
	var entries []string
	for _, h := range s.hazards {
		var heights []string
		for _, c := range h.climbs {
			heights = append(heights, strconv.Itoa(c.height))
		}
		for len(heights) > 0 && heights[len(heights)-1] == "0" {
			heights = heights[:len(heights)-1]
		}
		if len(heights) > 0 {
			entries = append(entries, h.key+":"+strings.Join(heights, "."))
		}
	}
	if s.merges > 0 && entries != nil {
		entries = append(entries, mergesKey+":"+strconv.Itoa(s.merges))
	}
	return strings.Join(entries, ",")
}

// aimAt makes each climb end where a reach says.
func (s *sweep) aimAt(reach string) error {
	aims := map[string][]int{}
	known := []string{mergesKey}
	for _, h := range s.hazards {
		known = append(known, h.key)
	}
	for entry := range strings.SplitSeq(reach, ",") {
		key, heights, _ := strings.Cut(entry, ":")
		if !slices.Contains(known, key) {
			return fmt.Errorf("--reach does not fit %s: %w", s.subject.Name, history.Unknown("hazard", key, known[1:]))
		} else if aims[key] != nil {
			return fmt.Errorf("--reach names %s twice", key)
		}
		for text := range strings.SplitSeq(heights, ".") {
			height, err := strconv.ParseUint(text, 10, 30)
			if err != nil {
				return fmt.Errorf("--reach has %q, where a sweep prints a name and numbers, such as async:5.4", entry)
			}
			aims[key] = append(aims[key], int(height))
		}
	}
	if bound := aims[mergesKey]; bound != nil {
		s.merges = bound[0]
	}
	for _, h := range s.hazards {
		if len(aims[h.key]) > len(h.climbs) {
			return fmt.Errorf("--reach does not fit %s: %s takes at most %d numbers", s.subject.Name, h.key, len(h.climbs))
		}
		for i, height := range append(aims[h.key], make([]int, len(h.climbs)-len(aims[h.key]))...) {
			c := h.climbs[i]
			if !c.isRandom() && height > model.MaxOps {
				return fmt.Errorf("--reach asks for %d updates under %s, but the limit is %d", height, h.key, model.MaxOps)
			}
			c.top, c.ended, c.waiting = height, height == 0, false
		}
	}
	return nil
}
