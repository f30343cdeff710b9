package model_test

import (
	"cmp"
	"reflect"
	"slices"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestFindingsAreOrderedByUpdatesReplicasKeysAndSteps(t *testing.T) {
	p := &model.Problem{Type: datatype.Set(enginetest.Must(spec.Lookup("add-wins")), []string{"a", "b"}, nil)}
	rising := []string{
		"r1 add a; r2 merge r1; r3 merge r2",
		"r1 add a; r1 remove a; r1 restart",
		"r1 add a; r1 add b",
		"r1 add a; r2 add a",
		"r1 add a; r2 remove a", // by text
		"r1 add b; r2 add b",    // by the highest key
		"r1 add a; r3 add a",    // by the highest replica
		"r1 add a; r1 send m1; r2 add a; r2 merge m1; r2 merge r1",
		"r1 add a; r1 send m1; r2 add a; r2 merge m1; r2 merge m1", // each late merge counts its send
		"r1 add a; r2 add a; r2 merge r3",
	}
	for i, a := range rising {
		for j, b := range rising {
			if got := p.Finding(model.Spec, enginetest.Steps(a)).Compare(p.Finding(model.Spec, enginetest.Steps(b))); got != cmp.Compare(i, j) {
				t.Errorf("%q against %q gives %d", a, b, got)
			}
		}
	}
}

func TestAlphabetNumbersEachUpdateOnceAndWeighsItsRenamings(t *testing.T) {
	a := model.NewAlphabet([]string{"k"}, []string{"x", "y", "z"}, []model.Form{{Arity: 1}, {Arity: 0}, {Arity: 2}})
	if len(a.Updates) != 3+1+9 {
		t.Fatalf("%d updates, want 13", len(a.Updates))
	}
	next := func(key int) int { return (key + 1) % 3 }
	for n, u := range a.Updates {
		if found := a.Find(u.Form, func(i int) int { return u.Keys[i] }); found != n {
			t.Errorf("%+v is number %d, and is found at %d", u, n, found)
		}
		if v := a.Updates[a.Renamed(n, next)]; v.Form != u.Form || !slices.EqualFunc(u.Keys, v.Keys, func(was, is int) bool { return next(was) == is }) {
			t.Errorf("%+v is renamed to %+v", u, v)
		}
	}
	// Pairs of updates with their keys in order stand for all pairs.
	var kept, weight uint64
	for pair := range uint16(13 * 13) {
		used, first := a.Introduces(pair/13, 0)
		_, second := a.Introduces(pair%13, used)
		kept, weight = kept+min(first*second, 1), weight+first*second
	}
	// A pair names 0 to 4 keys in 1, 2, 3, 2 and 1 ways, and so many keys fall into at most 3 classes in 1, 1, 2, 5 and 14.
	if want := uint64(1 + 2*1 + 3*2 + 2*5 + 14); kept != want || weight != 13*13 {
		t.Errorf("%d pairs stand for %d, want %d for %d", kept, weight, want, 13*13)
	}
}

func TestEmbedsIgnoresNamesButNotOrder(t *testing.T) {
	a := model.NewAlphabet([]string{"k"}, []string{"x", "y"}, []model.Form{{Arity: 1}, {Arity: 1}})
	// Each update is its owner, what it saw, and its number.
	build := func(updates ...[3]int) *model.History {
		var h model.History
		for i, u := range updates {
			h.Shape, h.Labels[i].Update = h.With(u[0], model.Mask(u[1])), uint16(u[2])
		}
		return &h
	}
	part := build([3]int{0, 0, 0}, [3]int{0, 1, 2})
	for name, c := range map[string]struct {
		h    *model.History
		want bool
	}{
		"renamed and extended": {build([3]int{0, 0, 0}, [3]int{1, 0, 1}, [3]int{2, 2, 3}), true},
		"concurrent":           {build([3]int{0, 0, 0}, [3]int{1, 0, 2}), false},
		"reversed":             {build([3]int{0, 0, 2}, [3]int{0, 1, 0}), false},
		"on two keys":          {build([3]int{0, 0, 0}, [3]int{0, 1, 3}), false},
	} {
		if c.h.Embeds(a, part) != c.want {
			t.Errorf("%s: Embeds is not %t", name, c.want)
		}
	}
}

func TestEveryTraitIsLearntOnceAndKept(t *testing.T) {
	p := &model.Problem{Info: impls.Info{CanClone: true, CanDump: true}}
	var all model.Traits
	for field := range reflect.TypeFor[model.Traits]().Fields() {
		var one model.Traits
		reflect.ValueOf(&one).Elem().FieldByIndex(field.Index).SetBool(true)
		reflect.ValueOf(&all).Elem().FieldByIndex(field.Index).SetBool(true)
		if !p.Learn(one) || p.Learn(one) || p.Learn(model.Traits{}) || p.Traits != all || p.Info.CanClone == all.NoClone || p.Info.CanDump == all.NoDump {
			t.Errorf("after %s: %+v and %+v", field.Name, p.Traits, p.Info)
		}
	}
}

func TestTraitsDecideTheMethod(t *testing.T) {
	type method struct{ cache, intern, unread, spare bool }
	for traits, want := range map[model.Traits]method{
		{}:                                {cache: true, intern: true},
		{NoClone: true}:                   {cache: true, intern: true},
		{NoDump: true}:                    {cache: true},
		{NoMessageCopy: true}:             {},
		{Random: true, NoClone: true}:     {spare: true},
		{ReadWrites: true}:                {cache: true, intern: true, unread: true},
		{ReadWrites: true, Random: true}:  {cache: true, intern: true},
		{ReadWrites: true, NoClone: true}: {cache: true, intern: true},
	} {
		p := enginetest.Problem(enginetest.GrowOnly(nil), 2, 2)
		p.Learn(traits)
		if got := (method{p.CanCache(), p.CanIntern(), p.RunsUnread(), p.NeedsSpare()}); got != want {
			t.Errorf("%+v: %+v, want %+v", traits, got, want)
		}
	}
}

func TestBrokenLawNamesTheLaw(t *testing.T) {
	for want, merge := range map[string]func(a, b int) int{
		"":            func(a, b int) int { return max(a, b) },
		"idempotent":  func(a, b int) int { return a + b },
		"commutative": func(a, _ int) int { return a },
		"associative": func(a, b int) int { return (a + b) / 2 },
	} {
		same, got := func(a, b int) bool { return a == b }, ""
		merger := model.Merger[int]{Same: same, SameRead: same, Merge: func(into int, from ...int) int {
			for _, source := range from {
				into = merge(into, source)
			}
			return into
		}}
		if law, _, _ := merger.BrokenLaw([3]int{4, 8, 16}); law != nil {
			got = law.Name
		}
		if got != want {
			t.Errorf("the broken law is %q, want %q", got, want)
		}
	}
}

func TestOpeningTakesTheSetupToEveryReplica(t *testing.T) {
	for name, want := range map[string]string{
		"or-set":          "r1 add a; r1 remove a; r2 merge r1; r2 add a; r1 merge r2",
		"or-set-delta":    "r1 add a; r1 remove a; r2 deliver r1.1; r2 deliver r1.2; r2 add a; r1 deliver r2.1",
		"or-set-gathered": "r1 add a; r1 remove a; r1 flush; r2 deliver r1.1+r1.2; r2 add a; r2 flush; r1 deliver r2.1",
	} {
		p := enginetest.Problem(enginetest.Named(name), 2, 1)
		p.Setup = model.NewSetup(p.Type, enginetest.Steps("r1 add a; r1 remove a; r2 add a"))
		if got := enginetest.Inline(p.Opening()); got != want {
			t.Errorf("%s opens with %q, want %q", name, got, want)
		}
		if u := p.Update(model.Label{Skew: 1}, history.ID{Seq: 1}, 1, []int{1, 0}); u.Seq != 3 || u.Time != 5 || !slices.Equal(u.Clock, []int{3, 1}) {
			t.Errorf("%s: the first update after the set-up is %+v", name, u)
		}
	}
}
