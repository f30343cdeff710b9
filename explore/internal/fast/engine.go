// Package fast checks histories, not interleavings. For one shape at a time it
// tries every labelling, and proves that no order of merges and deliveries can
// break a property. What it cannot prove it hands to an exact search.
package fast

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// prover reasons about the labellings of one shape, one update after another.
type prover interface {
	// compile takes up a new shape, and returns the number of steps that it checks per history.
	compile() int
	// start prepares the empty history, and reports whether it can.
	start() bool
	// extend takes up the label of update i. With refused comes the read of the replica that refused.
	extend(i int) (extension, model.Read)
	// source is the read that update i was made from, once extend has accepted it. It is none if the history will be a suspect.
	source(i int) model.Read
	// conclude decides the whole history.
	conclude() (conclusion, model.Read)
}

// noRead goes with the results that need none.
var noRead model.Read

type extension int

const (
	accepted extension = iota
	refused
	barred // no run makes the update, and there is no refusal to judge
	stuck  // the prover's method does not apply
)

type conclusion int

const (
	// oneRead: every run that sees the whole history gives the same read, and nothing else is amiss.
	oneRead conclusion = iota
	// unseen: nothing is amiss, and the bound on merges lets no replica see the whole history.
	unseen
	suspect
	unproven // the prover's method does not apply
)

// Tally counts the histories of some shapes.
type Tally struct {
	Shapes    uint64 `json:"shapes"`
	Histories uint64 `json:"histories"`
	LeftOut   uint64 `json:"left_out"`
	// Accepted and Refused count updates by kind, each once with its causal past.
	Accepted [model.MaxKinds]uint64 `json:"accepted"`
	Refused  [model.MaxKinds]uint64 `json:"refused"`
	// Work counts the steps checked. Unlike the others, symmetry lowers it.
	Work uint64 `json:"work"`
}

// Add adds other to t.
func (t *Tally) Add(other Tally) {
	t.Shapes += other.Shapes
	t.Histories += other.Histories
	t.LeftOut += other.LeftOut
	t.Work += other.Work
	for kind := range t.Accepted {
		t.Accepted[kind] += other.Accepted[kind]
		t.Refused[kind] += other.Refused[kind]
	}
}

// Config is how an engine works.
type Config struct {
	// Symmetry visits one labelling for each way of renaming the keys.
	Symmetry bool
	// Unproven leaves every history to Suspect.
	Unproven bool
	// Suspect settles a history that could not be proved.
	Suspect func(*model.History) model.Outcome
	// Passes, if set, is a further test of a history that was proved. One that fails it is a suspect.
	Passes func(*model.History) bool
	// Visit, if set, is told of each history that the set accepts, with its possible reads.
	Visit func(h *model.History, weight uint64, reads []model.Read)
}

// Engine is one worker's search of one set.
type Engine struct {
	Config
	// History is the one being examined.
	History model.History

	p        *model.Problem
	alphabet *model.Alphabet
	machine  *store.Machine
	judge    model.Judge
	wholeRun bool
	// choices holds the labels to try, by the number of keys that earlier updates name.
	choices [model.MaxKeys + 1][]choice

	single  *single
	general prover
	prover  prover
	cost    uint64
	tally   Tally
	// dead is the last update of the labels that no run accepts, or -1.
	dead  int
	reads []model.Read
}

// choice is a label, the keys used after it, and how many labels it stands for.
type choice struct {
	label model.Label
	used  int
	ways  uint64
}

// New returns an engine that makes its calls through a machine.
func New(p *model.Problem, machine *store.Machine, config Config) *Engine {
	e := &Engine{Config: config, p: p, alphabet: p.Type.Alphabet(), machine: machine, general: noProof{}, wholeRun: p.Together() != nil}
	for used := range e.alphabet.Keys + 1 {
		for _, label := range p.Labels() {
			c := choice{label, used, 1}
			if config.Symmetry {
				c.used, c.ways = e.alphabet.Introduces(label.Update, used)
			}
			if c.ways > 0 {
				e.choices[used] = append(e.choices[used], c)
			}
		}
	}
	e.judge = p.Type.Judge(p, &e.History)
	// The merge laws also speak of merges that no replica could make.
	loose := newGraph(p, machine, &e.History, p.CheckMergeLaws)
	switch {
	case config.Unproven:
	case !p.CanIntern():
		e.general = &cover{single: single{graph: loose}}
	default:
		// What a replica has flushed is no part of its view, so a view then has several states.
		if e.general = (&closure{graph: newGraph(p, machine, &e.History, false)}); !p.Flushes() {
			e.single = &single{graph: loose}
		}
	}
	return e
}

// Walk checks every labelling of a shape that stands for weight shapes.
//
// The shortcut is sound only if every smaller history has one state per view. Walk, or
// else the next Settle, reports false if it was tried and one of these histories has
// more; the shape must then be walked again without it, and so must all larger ones.
func (e *Engine) Walk(shape *model.Shape, weight uint64, shortcut bool) (Tally, bool) {
	if e.prover = e.general; shortcut && e.single != nil {
		e.prover = e.single
	}
	e.History.Shape, e.tally, e.dead = *shape, Tally{Shapes: weight}, -1
	e.judge.Start()
	e.cost = uint64(e.prover.compile())
	ok := e.prover.start() && e.label(0, 0, weight)
	return e.tally, ok
}

// Settle makes the calls that the walks so far have put off. Their tallies hold only if it reports true.
func (e *Engine) Settle() bool {
	ok := e.machine.Settle()
	e.machine.Examine()
	return ok
}

// label tries the labels of update i and all later ones. The earlier ones name the first used keys.
func (e *Engine) label(i int, used int, weight uint64) bool {
	h := &e.History
	if i == h.Size {
		return e.conclude(weight)
	}
	e.machine.Poll()
	if e.machine.Full() {
		e.renew(i)
	}
	for _, c := range e.choices[used] {
		used, weight := c.used, weight*c.ways
		h.Labels[i] = c.label
		result, read := e.prover.extend(i)
		if result == accepted {
			if e.judge.Label(i); e.wholeRun {
				e.judge.Source(i, e.prover.source(i))
			}
		}
		switch {
		case result == stuck || result == accepted && !e.label(i+1, used, weight):
			return false
		case result == refused && h.Tips == 1<<i:
			// The attempt has seen all else, so no other shape holds it.
			e.tally.Refused[e.kind(i)] += weight
			if !e.judge.MayRefuse(i, read) {
				e.Suspect(h)
			}
		}
		if e.dead >= 0 && e.dead < i {
			break
		}
		e.dead = -1
	}
	return true
}

func (e *Engine) kind(i int) int { return e.alphabet.Updates[e.History.Labels[i].Update].Kind }

// renew moves to a fresh cache, and redoes the first updates there.
func (e *Engine) renew(updates int) {
	e.machine.Renew()
	ok := e.prover.start()
	for i := 0; i < updates && ok; i++ {
		result, _ := e.prover.extend(i)
		if ok = result == accepted; ok && e.wholeRun {
			e.prover.source(i)
		}
	}
	if !ok {
		driver.Abort(e.p.Unrepeatable()) // it worked the first time
	}
}

func (e *Engine) conclude(weight uint64) bool {
	h := &e.History
	e.tally.Work += e.cost
	verdict, read := e.prover.conclude()
	if verdict == unproven {
		return false
	}
	e.reads = append(e.reads[:0], read)
	if verdict == unseen {
		e.reads = e.reads[:0]
	} else if (verdict == suspect || !e.judge.Allows(read) || e.Passes != nil && !e.Passes(h)) && !e.settle(weight) {
		return true
	}
	e.tally.Histories += weight
	if h.Tips.Len() == 1 {
		e.tally.Accepted[e.kind(h.Size-1)] += weight
	}
	if e.Visit != nil {
		e.Visit(h, weight, e.reads)
	}
	return true
}

// settle has the exact search decide the history, and reports whether some run makes it.
func (e *Engine) settle(weight uint64) bool {
	h := &e.History
	outcome := e.Suspect(h)
	if outcome.Violation != nil {
		return false
	}
	if h.Tips.Len() == 1 && outcome.Refused.Has(h.Size-1) {
		e.tally.Refused[e.kind(h.Size-1)] += weight
	}
	if !outcome.Reached {
		e.dead = (outcome.Refused | outcome.Barred).Last()
		// With fewer keys, the same first labels would have had a richer budget.
		prefix := model.History{Shape: model.Shape{Size: e.dead + 1}, Labels: h.Labels}
		if e.p.Budgets != nil && e.alphabet.KeysOf(&prefix) != e.alphabet.KeysOf(h) {
			e.dead = -1
		}
	}
	e.reads = e.reads[:0]
	for read := range outcome.Reads {
		e.reads = append(e.reads, read)
	}
	return outcome.Reached
}

// noProof leaves every history to the exact search.
type noProof struct{}

func (noProof) compile() int                       { return 1 }
func (noProof) start() bool                        { return true }
func (noProof) extend(int) (extension, model.Read) { return accepted, noRead }
func (noProof) source(int) model.Read              { return noRead }
func (noProof) conclude() (conclusion, model.Read) { return suspect, noRead }
