package datatype

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// setOracle asks the specification about each element again only when that has a new update.
type setOracle struct {
	*set
	p *model.Problem
	// own holds each element's updates as their run made them, however they arrived.
	own   map[string][]history.Update
	order map[history.ID]int

	// expected and reasons are out of date for the elements in undecided and unexplained.
	expected               []string
	reasons                map[string]spec.Reason
	undecided, unexplained map[string]bool
}

func (t *set) Oracle(p *model.Problem) model.Oracle {
	if t.spec.Allows != nil {
		return &literalOracle{literal: literal{p, t.spec, t}}
	}
	return &setOracle{t, p, map[string][]history.Update{}, map[history.ID]int{}, nil, map[string]spec.Reason{}, map[string]bool{}, map[string]bool{}}
}

func (o *setOracle) See(order int, u history.Update) {
	o.order[u.ID], o.undecided[u.Element], o.unexplained[u.Element] = order, true, true
	at, _ := slices.BinarySearchFunc(o.own[u.Element], order, func(v history.Update, order int) int { return o.order[v.ID] - order })
	o.own[u.Element] = slices.Insert(o.own[u.Element], at, u)
}

func (o *setOracle) all() []history.Update {
	return inOrder(slices.Concat(slices.Collect(maps.Values(o.own))...))
}

func (o *setOracle) Breaks(read model.Read) model.Property {
	switch {
	case o.p.CheckSpec && o.expect(read) != read:
		return model.Spec
	case o.p.CheckSequential && isChain(o.all()) && !ordinarySet.couldRead(o.all(), o.listed(read)):
		return model.Sequential
	}
	return ""
}

func (o *setOracle) expect(likely model.Read) model.Read {
	for element := range o.undecided {
		switch at, was := slices.BinarySearch(o.expected, element); {
		case o.spec.Present(o.own[element]) == was:
		case was:
			o.expected = slices.Delete(o.expected, at, at+1)
		default:
			o.expected = slices.Insert(o.expected, at, element)
		}
	}
	clear(o.undecided)
	return o.intern(o.expected, likely.Broken(), likely)
}

func (o *setOracle) Reasons() ([]spec.Reason, bool) {
	if o.spec.Present == nil {
		return nil, false
	}
	for element := range o.unexplained {
		o.reasons[element] = o.spec.Reasons(o.own[element])[0]
	}
	clear(o.unexplained)
	return slices.SortedFunc(maps.Values(o.reasons), func(a, b spec.Reason) int { return strings.Compare(a.Element, b.Element) }), true
}

// MayRefuse takes the set's own word on presence, since the specification does
// not speak of every view. Where it does, the property spec holds the read to it.
func (o *setOracle) MayRefuse(attempt history.Update, read model.Read) bool {
	return o.spec.AllowsRefusal(attempt.Kind, slices.Contains(o.listed(read), attempt.Element), o.own[attempt.Element])
}

func presence(present bool) string {
	if present {
		return "present"
	}
	return "absent"
}

func (o *setOracle) Explain(broken model.Property, reader int, read model.Read) (expected model.Read, argument []spec.Claim) {
	argue := func(format string, args ...any) {
		argument = append(argument, spec.Claim{Text: fmt.Sprintf(format, args...)})
	}
	if seen := o.all(); broken == model.Sequential {
		argument = sequentialArgument("the last one on each element decides.", seen)
		if o.spec.Present != nil && !ordinarySet.couldRead(seen, o.spec.Read(seen)) {
			argue("The specification %s itself departs from an ordinary set here.", o.spec.Name)
		}
		return o.intern(ordinarySet.after(seen).([]string), false, read), argument
	}
	elements := o.listed(read)
	reasons, _ := o.Reasons()
	for _, reason := range reasons {
		if reason.Present != slices.Contains(elements, reason.Element) {
			argue("The element %s must be %s.", history.Quote(reason.Element), presence(reason.Present))
			argument = append(argument, reason.Because...)
		}
	}
	for i, element := range elements {
		if i > 0 && element == elements[i-1] {
			argue("The read lists %s more than once.", history.Quote(element))
		} else if o.own[element] == nil {
			argue("%s has seen no update of %s.", history.ReplicaName(reader), history.Quote(element))
		}
	}
	return o.expect(read), argument
}
