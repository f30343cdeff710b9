package search

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// smallest keeps the smallest findings, whatever order they come in.
type smallest struct {
	wanted   int
	alphabet *model.Alphabet
	known    *model.Finding

	mu sync.Mutex
	// kept holds one finding in all if one is wanted, and otherwise one for each
	// history that neither renames nor extends another.
	kept []kept
	// settled counts those of finished levels.
	settled int
}

type kept struct {
	history model.History
	finding *model.Finding
	size    model.Size
}

// rivalIndex returns the kept finding that one of h must beat, or -1. It needs the lock.
func (s *smallest) rivalIndex(h *model.History) int {
	return slices.IndexFunc(s.kept, func(k kept) bool { return s.wanted == 1 || h.Embeds(s.alphabet, &k.history) })
}

// rival returns the size that a finding of h must not exceed, if there is one.
func (s *smallest) rival(h *model.History) (model.Size, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := s.rivalIndex(h); i >= 0 {
		return s.kept[i].size, true
	}
	return model.Size{}, false
}

func (s *smallest) offer(h *model.History, f *model.Finding) {
	s.mu.Lock()
	defer s.mu.Unlock()
	offered := kept{*h, f, f.Size()}
	if i := s.rivalIndex(h); i < 0 {
		s.kept = append(s.kept, offered)
	} else if f.Compare(s.kept[i].finding) < 0 {
		s.kept[i] = offered
	}
}

// outclasses reports whether no history of a shape can give a finding worth keeping.
func (s *smallest) outclasses(shape *model.Shape) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.wanted == 1 && len(s.kept) > 0 && bits.OnesCount8(shape.Writers()) > s.kept[0].size.Replicas
}

// openLevel lets the known finding compete once the search has reached its size.
func (s *smallest) openLevel(size int) {
	if s.known != nil && s.known.Size().Updates == size {
		s.offer(&model.History{}, s.known)
	}
}

func (s *smallest) closeLevel() {
	s.mu.Lock()
	defer s.mu.Unlock()
	slices.SortFunc(s.kept, func(a, b kept) int { return a.finding.Compare(b.finding) })
	s.kept = s.kept[:min(len(s.kept), s.wanted)]
	s.settled = len(s.kept)
}

func (s *smallest) enough() bool { return s.settled == s.wanted }

func (s *smallest) any() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.kept) > 0
}

func (s *smallest) findings() []*model.Finding {
	var findings []*model.Finding
	for _, k := range s.kept {
		findings = append(findings, k.finding)
	}
	return findings
}

// attempt looks for a finding in the runs of a history on some replicas.
type attempt func(h *model.History, replicas uint8) *model.Finding

// minimize offers the finding of h that uses the fewest replicas, unless a kept one is smaller.
func (w *worker) minimize(h *model.History, try attempt) {
	least := w.smallest.leastSize(h)
	for ; least.Replicas <= w.Sides[0].Replicas; least.Replicas++ {
		if rival, ok := w.smallest.rival(h); ok && least.Compare(rival) > 0 {
			return
		}
		found := false
		for _, replicas := range model.Subsets(w.Sides[0].Replicas, least.Replicas) {
			if h.Writers()&^replicas != 0 {
				continue
			}
			if f := try(h, replicas); f != nil {
				found = true
				w.smallest.offer(h, f)
				w.offerRenamings(h, f.Size(), try)
			}
		}
		if found {
			return
		}
	}
}

// leastSize is a size that no finding of h can be below.
func (s *smallest) leastSize(h *model.History) model.Size {
	least := model.Size{
		Updates: h.Size, Replicas: max(bits.OnesCount8(h.Writers()), 1),
		Keys: bits.OnesCount8(s.alphabet.KeysOf(h)), Steps: h.Size,
	}
	for i := range h.Size {
		var before model.Mask
		if previous := h.Earlier(i).Last(); previous >= 0 {
			before = h.Saw[previous] | 1<<previous
		}
		if h.Saw[i] != before {
			least.Steps++
		}
	}
	return least
}

// offerRenamings tries the histories that symmetry skipped in favour of h, so
// that the one reported is the one that a search without symmetry would report.
// That one uses the first replicas and the first keys.
func (w *worker) offerRenamings(h *model.History, size model.Size, try attempt) {
	size.HighestReplica = size.Replicas - 1
	if rival, _ := w.smallest.rival(h); !w.Symmetry || size.Compare(rival) > 0 {
		return
	}
	for _, replicas := range permutations(size.Replicas) {
		for _, keys := range permutations(size.Keys) {
			renamed := h.Renamed(w.smallest.alphabet, replicas, keys)
			if f := try(&renamed, uint8(1<<size.Replicas-1)); f != nil {
				w.smallest.offer(&renamed, f)
			}
		}
	}
}

// permutations lists the orders of 0 to n-1, each followed by the rest in place.
func permutations(n int) [][]uint8 {
	all := [][]uint8{{0, 1, 2, 3, 4, 5, 6, 7}}
	for i := 1; i < n; i++ {
		for _, earlier := range all {
			for j := range i {
				swapped := slices.Clone(earlier)
				swapped[i], swapped[j] = swapped[j], swapped[i]
				all = append(all, swapped)
			}
		}
	}
	return all
}
