package datatype

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// own is a type whose user lists its updates. It has no keys.
type own struct {
	valued
	spec *spec.Spec
	// steps holds each update, at the first replica.
	steps    []history.Step
	alphabet *model.Alphabet
	// firstRead is the first that any replica gave, and varied says that some other differed.
	firstRead atomic.Pointer[model.Read]
	varied    atomic.Bool
}

// mostOwnUpdates is how many updates an own type may list.
const mostOwnUpdates = model.MaxKinds

// stepWords cannot begin an update, since a schedule would read them as something else.
var stepWords = slices.Concat(verbs, []string{"at"})

// Own returns the type with these updates, each some words, and a specification of the Type "own". An error completes "the type ...".
func Own(s *spec.Spec, updates []string) (model.DataType, error) {
	if len(updates) == 0 {
		return nil, errors.New("lists no updates, so there is nothing to check")
	} else if len(updates) > mostOwnUpdates {
		return nil, fmt.Errorf("lists %d updates; the limit is %d", len(updates), mostOwnUpdates)
	}
	t := &own{spec: s}
	var kinds []string
	var forms []model.Form
	for _, update := range updates {
		step, err := t.parse(update)
		if err != nil {
			return nil, fmt.Errorf("lists the update %q, %w", words.Clip(update, 60), err)
		}
		if !slices.Contains(kinds, step.Kind) {
			kinds = append(kinds, step.Kind)
		}
		t.steps, forms = append(t.steps, step), append(forms, model.Form{Kind: slices.Index(kinds, step.Kind)})
	}
	t.alphabet = model.NewAlphabet(kinds, nil, forms)
	t.alphabet.Symmetric, t.alphabet.Lenient = s.Symmetric, s.Allows != nil
	const leastWarmup = 6
	for i := range max(len(updates), leastWarmup) {
		t.alphabet.Warmup = append(t.alphabet.Warmup, i%len(updates))
	}
	return t, nil
}

func (t *own) parse(update string) (step history.Step, err error) {
	const mostBytes = 1000
	parts := strings.Fields(update)
	switch {
	case len(parts) == 0:
		return step, errors.New("which is empty")
	case len(update) > mostBytes:
		return step, fmt.Errorf("which is longer than the limit of %d bytes", mostBytes)
	case strings.ContainsRune(update, utf8.RuneError): // which is also what JSON makes of half a surrogate pair
		return step, errors.New("which is not valid UTF-8")
	case slices.Contains(stepWords, strings.ToLower(parts[0])):
		return step, fmt.Errorf("but %s is a word of schedules (%s); give it another name", parts[0], strings.Join(stepWords, ", "))
	}
	step = history.Step{Kind: parts[0], Args: parts[1:]}
	if _, err := t.Number(step); err == nil {
		return step, errors.New("which it has listed before (the letter case of the first word does not count)")
	}
	return step, nil
}

func (t *own) Alphabet() *model.Alphabet { return t.alphabet }

func (t *own) Read(answer *impls.Call, likely model.Read) model.Read {
	read := t.valued.Read(answer, likely)
	if !t.varied.Load() && answer.Err == nil && !t.firstRead.CompareAndSwap(nil, new(read)) && *t.firstRead.Load() != read {
		t.varied.Store(true)
	}
	return read
}

// ShowsNothing reports whether t is an own type that has read one value all along. No specification would object, and it would converge.
func ShowsNothing(t model.DataType) bool {
	o, isOwn := t.(*own)
	return isOwn && !o.varied.Load()
}

func (t *own) Narrowed([]history.Step) model.DataType { return t }

func (t *own) Step(update int, id history.ID) history.Step {
	step := t.steps[update]
	step.Replica = id.Replica
	return step
}

func (t *own) Number(step history.Step) (int, error) {
	var known []string
	for number, listed := range t.steps {
		if strings.EqualFold(listed.Kind, step.Kind) && slices.Equal(listed.Args, operands(step)) {
			return number, nil
		}
	}
	for _, listed := range t.steps {
		known = append(known, words.Update(listed))
	}
	return 0, unknownStep("update", step, words.Update(step), known)
}

func (t *own) Update(step history.Step, id history.ID, time int) history.Update {
	return history.Update{ID: id, Kind: step.Kind, Args: operands(step), Time: time}
}

func (t *own) Request(u history.Update) impls.Update {
	return impls.Update{ID: u.ID, Kind: u.Kind, Args: strings.Join(u.Args, " "), Time: u.Time}
}

func (t *own) MayTry(history.Step, func() model.Read) error { return nil }

func (t *own) decode(read model.Read) any { return history.Value(read.Content().Text) }

func (t *own) Oracle(p *model.Problem) model.Oracle {
	return &literalOracle{literal: literal{p, t.spec, t}}
}

func (t *own) Judge(p *model.Problem, h *model.History) model.Judge {
	return literal{p, t.spec, t}.judge(h)
}

func (t *own) Together() model.Together { return nil }
