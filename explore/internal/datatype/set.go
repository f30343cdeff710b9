package datatype

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// set is the data type of the specifications in package spec. Its keys are the elements.
type set struct {
	spec *spec.Spec
	// elements ends with those that only the set-up names, which are no keys.
	elements []string
	setup    []history.Step
	indexOf  map[string]int
	alphabet *model.Alphabet
}

// Set returns the sets of some elements that a valid specification describes, after a set-up.
func Set(s *spec.Spec, elements []string, setup []history.Step) model.DataType {
	t := &set{spec: s, setup: setup, indexOf: map[string]int{}}
	for _, element := range slices.Concat(elements, KeysOf(setup)) {
		if _, known := t.indexOf[element]; !known {
			t.indexOf[element], t.elements = len(t.elements), append(t.elements, element)
		}
	}
	var forms []model.Form
	for kind := range s.Kinds {
		forms = append(forms, model.Form{Kind: kind, Arity: 1})
	}
	a, firstElement := model.NewAlphabet(s.Kinds, elements, forms), func(int) int { return 0 }
	for kind := range s.Kinds {
		// After an add, no remove has a reason to be refused.
		a.Warmup = append(a.Warmup, a.Find(slices.IndexFunc(s.Kinds, history.Adds), firstElement), a.Find(kind, firstElement))
	}
	t.alphabet, a.Symmetric, a.Lenient = a, s.Symmetric, s.Allows != nil
	return t
}

func (t *set) Noun() string { return "set" }

func (t *set) ReadsValues() bool { return false }

func (t *set) Alphabet() *model.Alphabet { return t.alphabet }

func (t *set) Narrowed(steps []history.Step) model.DataType {
	return Set(t.spec, KeysOf(steps), t.setup)
}

func (t *set) Step(update int, id history.ID) history.Step {
	u := t.alphabet.Updates[update]
	return history.Step{Replica: id.Replica, Kind: t.spec.Kinds[u.Kind], Element: t.elements[u.Keys[0]]}
}

func (t *set) Number(step history.Step) (int, error) {
	kind := slices.IndexFunc(t.spec.Kinds, func(kind string) bool { return strings.EqualFold(kind, step.Kind) })
	if kind < 0 {
		return 0, unknownStep(t.spec.Name+" update", step, step.Kind, t.spec.Kinds)
	} else if !namesElement(step) {
		return 0, fmt.Errorf(`the step needs an element, and only one, as in "r1 %s a": put it in quotes if it holds spaces`, step.Kind)
	}
	return t.alphabet.Find(kind, func(int) int { return t.indexOf[step.Element] }), nil
}

func (t *set) Update(step history.Step, id history.ID, time int) history.Update {
	return history.Update{ID: id, Kind: step.Kind, Element: step.Element, Time: time}
}

func (t *set) Request(u history.Update) impls.Update {
	return impls.Update{ID: u.ID, Kind: u.Kind, Element: u.Element, Time: u.Time}
}

func (t *set) Together() model.Together { return nil }

func (t *set) MayTry(history.Step, func() model.Read) error { return nil }

func (t *set) Read(answer *impls.Call, likely model.Read) model.Read {
	var room [8]string
	elements := append(room[:0], answer.Elements...)
	slices.Sort(elements)
	return t.intern(elements, answer.Broken != "", likely)
}

// intern writes each of the sorted elements after its length. The digest has a bit for each.
func (t *set) intern(elements []string, broken bool, likely model.Read) model.Read {
	text := make([]byte, 0, 256)
	for _, element := range elements {
		text = append(binary.LittleEndian.AppendUint32(text, uint32(len(element))), element...)
	}
	if !likely.IsZero() && likely.Content().Text == string(text) && likely.Broken() == broken {
		return likely
	}
	content := model.Content{Text: string(text), Broken: broken}
	for i, element := range slices.Backward(elements) {
		index, known := t.indexOf[element]
		if content.Digest |= 1 << index; !known || i > 0 && element == elements[i-1] {
			content.Flaw = "in which " + history.Quote(element) + " is repeated or comes from no update"
		}
	}
	return model.Intern(content)
}

func (t *set) listed(read model.Read) (elements []string) {
	for text := read.Content().Text; text != ""; {
		end := 4 + binary.LittleEndian.Uint32([]byte(text[:4]))
		elements, text = append(elements, text[4:end]), text[end:]
	}
	return elements
}

func (t *set) Ask(read *impls.Call) { read.Elements = t.elements }

func (t *set) decode(read model.Read) any { return t.listed(read) }

func (t *set) Expect(replica int, read model.Read) history.Step {
	return history.Step{Verb: history.Expect, Replica: replica, Elements: t.listed(read)}
}

func (t *set) Expected(step history.Step) (model.Read, error) {
	if step.Value != "" {
		return model.Read{}, errors.New("this is a set, so expect takes elements in braces, such as {} or {a, b}")
	}
	return t.intern(slices.Compact(slices.Sorted(slices.Values(step.Elements))), false, model.Read{}), nil
}

func (t *set) Show(read model.Read) ([]string, history.Value) { return t.listed(read), "" }

func (t *set) Format(read model.Read) string { return history.FormatSet(t.listed(read)) }
