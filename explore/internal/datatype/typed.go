package datatype

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Bounds are what a data type must know of a run.
type Bounds struct {
	Keys  []string
	Ops   int
	Setup []history.Step
	// Comparing: two implementations must read alike, although only one may leave empty values out of a map.
	Comparing bool
}

// typed is a counter, flag, register, map or list.
type typed struct {
	*decoded
	ordinary
	bounds   Bounds
	forms    []form
	alphabet *model.Alphabet
	indexOf  map[string]int
	letters  letters
}

// form is an update without its keys and its value.
type form struct {
	kind         string
	depth, index int
}

// mostUpdates is how many a label can tell apart.
const mostUpdates = 1 << 16

// New returns the data type of a valid specification, which is not that of an own type.
func New(s *spec.Spec, b Bounds) (model.DataType, error) {
	o := ordinaryOf(s)
	if o == ordinarySet {
		return Set(s, b.Keys, b.Setup), nil
	}
	t := &typed{decoded: &decoded{spec: s, dropsEmpty: b.Comparing}, ordinary: o, bounds: b, letters: newLetters(b.Setup)}
	places := 1
	if o.leaf == "list" {
		places = len(b.Setup) + b.Ops
	}
	for index := range places {
		for _, kind := range s.Kinds {
			if kind != "unset" {
				t.forms = append(t.forms, form{kind, o.depth, index})
			}
		}
	}
	for depth := o.depth; depth > 0 && slices.Contains(s.Kinds, "unset"); depth-- {
		t.forms = append(t.forms, form{"unset", depth, 0})
	}
	keys := max(len(b.Keys), len(KeysOf(b.Setup)))
	if math.Pow(float64(keys), float64(Arity(s)))*float64(len(t.forms)) > mostUpdates {
		return nil, fmt.Errorf("%s with %s has too many different updates: the limit is %s", s.Name, words.Count(keys, "element"), words.Number(mostUpdates))
	}
	return t.withKeys(b.Keys), nil
}

func ordinaryOf(s *spec.Spec) ordinary {
	depth := strings.Count(s.Type, "(")
	return ordinary{depth, cmp.Or(s.Type[depth*len("map("):len(s.Type)-depth], "set")}
}

// Arity is the most keys and elements that one update of a specification names.
func Arity(s *spec.Spec) int { return ordinaryOf(s).arity() }

func (o ordinary) arity() int {
	if o.leaf == "set" {
		return o.depth + 1
	}
	return o.depth
}

func (t typed) withKeys(keys []string) *typed {
	if t.indexOf = map[string]int{}; t.depth == 0 {
		keys = nil
	}
	for i, key := range keys {
		t.indexOf[key] = i
	}
	var forms []model.Form
	for _, f := range t.forms {
		forms = append(forms, model.Form{Kind: slices.Index(t.spec.Kinds, f.kind), Arity: t.arity()})
		if f.kind == "unset" {
			forms[len(forms)-1].Arity = f.depth
		}
	}
	a, firstKey := model.NewAlphabet(t.spec.Kinds, keys, forms), func(int) int { return 0 }
	// After an update that brings something, no other has a reason to be refused or barred.
	brings := slices.IndexFunc(t.forms, func(f form) bool {
		return history.Adds(f.kind) || slices.Contains([]string{"increment", "enable", "write", "insert"}, f.kind)
	})
	for i, f := range t.forms {
		if f.index < 2 {
			a.Warmup = append(a.Warmup, a.Find(brings, firstKey), a.Find(i, firstKey))
		}
	}
	t.alphabet, a.Symmetric, a.Lenient = a, t.spec.Symmetric, t.spec.Allows != nil
	return &t
}

func (t *typed) Noun() string {
	if t.depth > 0 {
		return "map"
	} else if t.leaf == "multi-value" {
		return "register"
	}
	return t.leaf
}

func (t *typed) Alphabet() *model.Alphabet { return t.alphabet }

func (t *typed) Narrowed(steps []history.Step) model.DataType {
	if keys := KeysOf(steps); keys != nil {
		return t.withKeys(keys)
	}
	return t
}

func (t *typed) Step(update int, id history.ID) history.Step {
	numbered := t.alphabet.Updates[update]
	f := t.forms[numbered.Form]
	u := history.Update{Kind: f.kind, Index: f.index, Value: t.letters.of(id)}
	for i, key := range numbered.Keys {
		if i < f.depth {
			u.Path = append(u.Path, t.alphabet.Names[key])
		} else {
			u.Element = t.alphabet.Names[key]
		}
	}
	return stepOf(u, id.Replica)
}

func (t *typed) Number(step history.Step) (int, error) {
	u, err := t.parse(step)
	if err != nil {
		return 0, err
	}
	// An index past those of the forms is past the end of the list too, which MayTry reports.
	index := min(u.Index, t.forms[len(t.forms)-1].index)
	keys := append(u.Path, u.Element)
	return t.alphabet.Find(slices.Index(t.forms, form{u.Kind, len(u.Path), index}), func(i int) int { return t.indexOf[keys[i]] }), nil
}

func (t *typed) Update(step history.Step, id history.ID, time int) history.Update {
	u, _ := t.parse(step) // Number has accepted it
	u.ID, u.Time = id, time
	return u
}

func (t *typed) Request(u history.Update) impls.Update {
	request := impls.Update{ID: u.ID, Kind: u.Kind, Element: u.Element, Value: u.Value, Index: u.Index, Time: u.Time}
	if u.Path != nil {
		path, _ := json.Marshal(u.Path) // strings always encode
		request.Path = string(path)
	}
	return request
}

func (t *typed) MayTry(step history.Step, read func() model.Read) error {
	if t.leaf != "list" {
		return nil
	}
	u, _ := t.parse(step)
	if u.Kind == "insert" && u.Index == 0 {
		return nil
	}
	now := read()
	list, _ := t.decode(now).(string)
	if length := utf8.RuneCountInString(list); u.Index > length || u.Index == length && u.Kind == "delete" {
		return outOfRange{step, t.Format(now), length}
	}
	return nil
}

// outOfRange is put in words only if it is shown: a search meets very many.
type outOfRange struct {
	step   history.Step
	read   string
	length int
}

func (e outOfRange) Error() string {
	return fmt.Sprintf("the index of %q is out of range: %s reads %s, which has %s, counted from 0",
		words.Update(e.step), history.ReplicaName(e.step.Replica), e.read, words.Count(e.length, "value"))
}

func (t *typed) Oracle(p *model.Problem) model.Oracle {
	return &literalOracle{literal: literal{p, t.spec, t}}
}

func (t *typed) Judge(p *model.Problem, h *model.History) model.Judge {
	return literal{p, t.spec, t}.judge(h)
}

func (t *typed) Together() model.Together {
	if t.leaf != "list" {
		return nil
	}
	return &order{reads: t.decoded}
}

// Sources tells the updates of a list's set-up what they were made from. Each has seen
// all before it, so a list that meets its specification read as an ordinary one does.
func Sources(t model.DataType, setup []history.Update) {
	if list, is := t.(*typed); is && list.leaf == "list" {
		for i := range setup {
			setup[i].From = encode(list.after(setup[:i]))
		}
	}
}

// RepeatedValue finds the first step that inserts a value again. A list's specification tells values apart by their letters.
func RepeatedValue(t model.DataType, steps []history.Step) (at int, err error) {
	inserted := map[string]bool{}
	for i, step := range steps {
		if step.Verb != history.Apply {
			continue
		}
		if u := t.Update(step, history.ID{}, 0); u.Kind == "insert" && u.Value != "" {
			if inserted[u.Value] {
				return i, fmt.Errorf("%s is inserted twice, but each value of a list must be a different letter", history.Quote(u.Value))
			}
			inserted[u.Value] = true
		}
	}
	return 0, nil
}
