package corrected_test

import (
	"slices"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/corrected"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
	"github.com/crdtcheck/crdtcheck/impls/paper"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestRepairedFormsOnEveryNetwork(t *testing.T) {
	sets := corrected.Repaired()
	checkStates(t, sets[0])
	checkMessages(t, sets[1], sets[2])
}

func TestRepairedIsNotTheFormula(t *testing.T) {
	formula, err := spec.Lookup("remove-add-wins")
	if err != nil {
		t.Fatal(err)
	}
	for _, set := range corrected.Repaired() {
		check(t, set, explore.Options{Replicas: 2, Ops: 4, Elements: 1, Spec: formula}, report.Fail)
	}
}

// Five updates reach the fault of Algorithm 3.
func TestRepairedReadsAsAlgorithm1AndTheRepairsOnPaper(t *testing.T) {
	sets := corrected.Repaired()
	for name, c := range map[string]struct {
		library, yardstick impls.Set
		leavesOut          bool
	}{
		"Algorithm 1": {sets[0], paper.Sets()[0], false},
		"Algorithm 2": {sets[1], mendedAlgorithm2(), false},
		"Algorithm 3": {sets[0], mendedAlgorithm3(), true}, // it refuses the removeWins of an absent element
	} {
		r, err := explore.Compare(t.Context(), c.library, c.yardstick, explore.Options{Replicas: 3, Ops: 5, Elements: 1})
		if err != nil {
			t.Fatal(err)
		}
		if r.Verdict != report.Pass || (r.LeftOut > 0) != c.leavesOut {
			t.Errorf("%s: %s, with %d histories left out: %s\n%+v", name, r.Verdict, r.LeftOut, r.Summary, r.Counterexample)
		}
	}
}

// mended is the paper's payload. The two sets made of it are the printed
// algorithms with just the changes in docs/findings.md, and share no code with the library.
type mended struct {
	R, A tags.Map
	V    tags.Vector
}

func (s *mended) lookup(e string) bool { return len(s.R[e]) == 0 && len(s.A[e]) != 0 }

func mendedType(name string) impls.Type[*mended] {
	return impls.Type[*mended]{
		Name: name, Spec: "remove-add-wins-covered", Symmetric: true, Portable: true,
		New: func(int, int) *mended { return &mended{R: tags.Map{}, A: tags.Map{}} },
		Read: func(s *mended) []string {
			return slices.DeleteFunc(s.A.Elements(), func(e string) bool { return !s.lookup(e) })
		},
	}
}

func mendedAlgorithm3() impls.Set {
	t := mendedType("mended-3")
	t.Update = func(s *mended, u impls.Update) (any, error) {
		switch e, pair := u.Element, s.V.Next(u.ID.Replica); {
		case u.Kind == "add":
			s.V, s.A[e] = s.V.With(pair), s.A[e].With(pair)
			delete(s.R, e)
		case !s.lookup(e):
			return nil, impls.ErrRefused
		case u.Kind == "removeWins":
			s.V, s.R[e] = s.V.With(pair), s.R[e].With(pair)
			fallthrough
		default:
			delete(s.A, e)
		}
		return nil, nil
	}
	t.Merge = func(x, y *mended) error {
		for _, m := range [][2]tags.Map{{x.R, y.R}, {x.A, y.A}} {
			for _, e := range tags.Domain(m[0], m[1]) {
				m[0].Put(e, tags.Survivors(m[0][e], m[1][e], x.V.Covers, y.V.Covers))
			}
		}
		x.V = x.V.Max(y.V)
		return nil
	}
	return t
}

func mendedAlgorithm2() impls.Set {
	type operation struct {
		kind, e string
		u       history.ID
		tr      tags.Set
	}
	t := mendedType("mended-2")
	t.Deliver = func(s *mended, message any) error {
		op := message.(operation)
		grows, shrinks := s.R, s.A
		if op.kind == "add" {
			grows, shrinks = s.A, s.R
		}
		shrinks.Put(op.e, shrinks[op.e].Minus(op.tr))
		if op.kind != "remove" {
			grows.Put(op.e, grows[op.e].With(op.u))
		}
		return nil
	}
	t.Update = func(s *mended, u impls.Update) (any, error) {
		if u.Kind == "remove" && !s.lookup(u.Element) {
			return nil, impls.ErrRefused
		}
		op := operation{u.Kind, u.Element, u.ID, slices.Clone(s.A[u.Element])}
		if u.Kind == "add" {
			op.tr = slices.Clone(s.R[u.Element])
		}
		return op, t.Deliver(s, op)
	}
	return t
}
