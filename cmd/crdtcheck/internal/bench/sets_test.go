package bench

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
)

// checked puts a baseline under the checker. An OR-set is an algorithm3 whose
// own methods are not called. Elements are single letters.
func checked(spec string, measured func(*algorithm3) replica) impls.Set {
	return impls.Type[*algorithm3]{
		Name: "baseline", Spec: spec, Symmetric: true, Portable: true,
		New: func(_, clients int) *algorithm3 { return contenders[1].newReplica(clients).(*algorithm3) },
		Update: func(s *algorithm3, u impls.Update) (any, error) {
			e := uint64(u.Element[0])
			kinds := map[string]kind{"add": add, "remove": remove, "removeWins": removeWins}
			_, present := s.adds.index[e]
			apply(measured(s), u.ID.Replica, []update{{uint32(e), kinds[u.Kind]}})
			if u.Kind != "add" && !present {
				return nil, impls.ErrRefused
			}
			return nil, nil
		},
		Merge: func(s, from *algorithm3) error {
			measured(s).merge(measured(from))
			return nil
		},
		Read: func(s *algorithm3) (elements []string) {
			for e := range s.adds.index {
				elements = append(elements, string(rune(e)))
			}
			return elements
		},
		// The order of rows and of ids depends on the order of merges, and means nothing.
		Dump: func(buf []byte, s *algorithm3) []byte {
			for _, m := range []*dotMap{s.adds, s.wins} {
				for _, e := range slices.Sorted(maps.Keys(m.index)) {
					dots := m.load(m.index[e], nil)
					slices.SortFunc(dots, func(a, b dot) int { return int(a.client - b.client) })
					buf = fmt.Append(buf, e, dots)
				}
				buf = append(buf, ';')
			}
			return fmt.Append(buf, s.seen)
		},
	}
}

func TestBaselinesReadAsTheBuiltInSetsDo(t *testing.T) {
	for name, baseline := range map[string]impls.Set{
		"or-set-optimized": checked("add-wins", func(s *algorithm3) replica { return &s.orSet }),
		"paper-optimized":  checked("remove-add-wins", func(s *algorithm3) replica { return s }),
	} {
		printed, err := builtin.Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		// Five updates reach Algorithm 3's fault, which the baseline must share.
		for _, o := range []explore.Options{{Replicas: 2, Ops: 5, Elements: 1}, {Replicas: 3, Ops: 4, Elements: 2}} {
			r, err := explore.Compare(t.Context(), baseline, printed, o)
			if err != nil {
				t.Fatal(err)
			}
			if r.Verdict != report.Pass || r.LeftOut != 0 {
				t.Errorf("against %s: %s, with %d histories left out: %s\n%+v", name, r.Verdict, r.LeftOut, r.Summary, r.Counterexample)
			}
		}
	}
}
