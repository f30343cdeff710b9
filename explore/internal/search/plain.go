package search

import (
	"cmp"

	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/plain"
)

// searchPlainly checks the histories of one size with the plain engine. It
// goes from few replicas and keys to many, to meet the smallest failure first.
func (w *worker) searchPlainly(size int) {
	w.open()
	p, alphabet := w.Sides[0], w.smallest.alphabet
	var level fast.Tally
	for replicas := 1; replicas <= p.Replicas; replicas++ {
		for keys := min(1, alphabet.Keys); keys <= alphabet.Keys; keys++ {
			for _, someReplicas := range model.Subsets(p.Replicas, replicas) {
				for _, someKeys := range model.Subsets(alphabet.Keys, keys) {
					level = w.searchSystems(&plain.Search{Engine: w.engines[0].exact.(*plain.Engine), Ops: size, Replicas: someReplicas, Keys: someKeys})
				}
			}
			if best, found := w.smallest.rival(&model.History{}); found && cmp.Or(best.Replicas-replicas, best.Keys-keys) <= 0 {
				return
			}
		}
	}
	w.engines[0].machine.Examine()
	level.Shapes = uint64(w.shapes()[size])
	w.tracker.record(0, level)
}

// searchSystems counts the histories of the search's size, and offers those that fail soonest.
func (w *worker) searchSystems(s *plain.Search) (level fast.Tally) {
	counted, failing := map[string]bool{}, map[string]*plain.System{}
	failsAt := -1
	s.Run(func(sys *plain.System) bool {
		if failsAt >= 0 && sys.Steps() > failsAt {
			return false
		}
		if sys.Barred || sys.Updates() < s.Ops && sys.Broken == "" {
			return true
		}
		key := sys.HistoryKey()
		switch {
		case sys.Broken != "":
			if failsAt = sys.Steps(); failing[key] == nil {
				failing[key] = sys
			}
			return true
		case sys.Refused:
			key += "refused"
		}
		if !counted[key] {
			counted[key] = true
			h := sys.History()
			count(&level, w.smallest.alphabet, &h, sys.Refused)
		}
		return true
	})
	for _, sys := range failing {
		// The exact search picks among equally short schedules as it does for the fast engine.
		h, finding := sys.History(), sys.Finding()
		if same := w.engines[0].Outcome(&h, s.Replicas).Violation; same != nil {
			finding = same
		}
		w.smallest.offer(&h, finding)
	}
	return level
}

// count adds a history, or the refusal of its last update.
func count(l *fast.Tally, a *model.Alphabet, h *model.History, refused bool) {
	byKind := &l.Refused
	if !refused {
		l.Histories++
		byKind = &l.Accepted
	}
	if h.Tips.Len() == 1 {
		byKind[a.Updates[h.Labels[h.Size-1].Update].Kind]++
	}
}
