package datatype

import (
	"slices"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/shape"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

func problem(t *testing.T, name string, replicas int, elements ...string) *model.Problem {
	s, err := spec.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return &model.Problem{Type: Set(s, elements, nil), Replicas: replicas, CheckSpec: true}
}

// eachHistory visits every history of up to ops updates, none refused, with a judge that has been told of it.
func eachHistory(p *model.Problem, ops int, visit func(*setJudge, []history.Update)) {
	var h model.History
	m, labels := p.Type.Judge(p, &h).(*setJudge), p.Labels()
	var label func(i int)
	label = func(i int) {
		if i == h.Size {
			visit(m, slices.Clone(m.spelt(h.Whole(), everyElement)))
			return
		}
		for _, h.Labels[i] = range labels {
			m.Label(i)
			label(i + 1)
		}
	}
	for size := range ops + 1 {
		for s := range (shape.Space{Replicas: p.Replicas, Network: network.Async}).All(size) {
			h.Shape = *s
			m.Start()
			label(0)
		}
	}
}

func TestJudgeAgreesWithTheLiteralOracles(t *testing.T) {
	names := []string{"add < remove < addWins", "add < addWins < remove < removeWins", "removeWins < addWins < remove < add"}
	for _, s := range spec.All() {
		if s.Present != nil {
			names = append(names, s.Name)
		}
	}
	for _, name := range names {
		p := problem(t, name, 2, "a", "b")
		eachHistory(p, 4-len(p.Type.Alphabet().Kinds)/4, func(m *setJudge, updates []history.Update) {
			oracle, want := p.Type.Oracle(p), m.spec.Read(updates)
			for i, u := range updates {
				oracle.See(i, u)
			}
			for _, elements := range [][]string{{}, {"a"}, {"b"}, {"a", "b"}} {
				read, right := m.Read(&impls.Call{Elements: elements}, model.Read{}), slices.Equal(elements, want)
				if m.Allows(read) != right || (oracle.Breaks(read) == "") != right {
					t.Fatalf("%s on %v expects %v, but %v is allowed by the judge: %t, and breaks %q", name, updates, want, elements, m.Allows(read), oracle.Breaks(read))
				}
			}
		})
	}
}

func TestRankingIsThePapersFormulaOnEveryHistory(t *testing.T) {
	formula, ranked := problem(t, "remove-add-wins", 3, "a"), problem(t, "remove < add < removeWins", 3, "a")
	histories := 0
	eachHistory(ranked, 5, func(m *setJudge, updates []history.Update) {
		histories++
		if want := formula.Type.(*set).spec.Present(updates); m.spec.Present(updates) != want || (m.expected() == 1) != want {
			t.Fatalf("on %v the formula gives %t, the ranking %t and its masks %t", updates, want, m.spec.Present(updates), (m.expected() == 1))
		}
	})
	if histories < 133_182 {
		t.Errorf("only %d histories, but a set that refuses some has 133,182", histories)
	}
}

// Without concurrency these oracles are an ordinary set, and porcupine is the judge of that.
func TestPorcupineCrossChecksTheOracles(t *testing.T) {
	for _, s := range spec.All() {
		if s.Present == nil {
			continue
		}
		departs := false
		eachHistory(problem(t, s.Name, 1, "a", "b"), 4, func(_ *setJudge, chain []history.Update) {
			read := s.Read(chain)
			departs = departs || !ordinarySet.couldRead(chain, read)
			if !isChain(chain) || ordinarySet.couldRead(chain, append(ordinarySet.after(chain).([]string), "c")) {
				t.Fatalf("%v is no chain, or porcupine accepts a stray element after it", chain)
			}
		})
		if departs != (s.Name == "two-phase") {
			t.Errorf("%s departs from an ordinary set: %t", s.Name, departs)
		}
	}
}
