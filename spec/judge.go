package spec

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
)

// Objections says why a replica that has seen updates may not give a read, which
// is as [Spec.Decode] gives it. There are none if it may.
func (s *Spec) Objections(updates []history.Update, read any) []Claim {
	switch {
	case s.Present == nil && s.Value == nil && s.Allows == nil && s.Order == "":
		return nil
	case s.isSet():
		return s.objectToSet(updates, read.([]string))
	case s.Allows != nil:
		return claimsOf(s.Allows(updates, read))
	}
	expected := s.Value(updates)
	if reflect.DeepEqual(expected, read) {
		return nil
	}
	// It may be the same in another form, such as an int64.
	text, err := s.Expected(updates)
	if err == nil {
		expected, err = s.Decode(text)
	}
	switch {
	case err != nil:
		return objection("The specification's own Value is at fault: %v.", err)
	case reflect.DeepEqual(expected, read):
		return nil
	}
	// An Explain that has nothing to say must not turn a failure into a pass.
	if because := s.explain(updates); len(because) > 0 {
		return because
	}
	return objection("The specification gives no reason.")
}

// Expected is the read that Value gives, as JSON. It is empty if there is no Value.
func (s *Spec) Expected(updates []history.Update) (history.Value, error) {
	if s.Value == nil {
		return "", nil
	}
	value := s.Value(updates)
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.Slice && v.IsNil():
		return "[]", nil
	case v.Kind() == reflect.Map && v.IsNil():
		return "{}", nil
	}
	text, err := json.Marshal(value)
	if err != nil {
		return "", err
	}
	return history.ParseValue(text)
}

func claimsOf(err error) []Claim {
	if err == nil {
		return nil
	} else if claims, is := errors.AsType[argument](err); is {
		return claims
	}
	return []Claim{{Text: cmp.Or(err.Error(), "The specification gives no reason.")}}
}

func (s *Spec) objectToSet(updates []update, read []string) []Claim {
	groups := byElement(updates)
	for i, element := range read {
		if groups[element] == nil {
			return objection("No update of the element %s has been seen.", history.Quote(element))
		} else if i > 0 && element == read[i-1] {
			return objection("The read lists %s more than once.", history.Quote(element))
		}
	}
	for _, element := range slices.Sorted(maps.Keys(groups)) {
		own, present := groups[element], slices.Contains(read, element)
		var because []Claim
		if s.Allows != nil {
			if because = claimsOf(s.Allows(own, present)); because == nil {
				continue
			}
		} else if s.Present(own) == present {
			continue
		} else {
			because = s.explain(own)
		}
		must := map[bool]string{true: "absent", false: "present"}[present]
		return append(objection("The element %s must be %s.", history.Quote(element), must), because...)
	}
	return nil
}

// MayDecline reports whether a replica that has seen updates, and gives this read, may
// refuse an update. Unless MayRefuse says otherwise, that is so only for a remove of an
// absent element, an unset of an absent key, and any update of an own type.
func (s *Spec) MayDecline(attempt history.Update, updates []history.Update, read any) bool {
	values, isMap := inside(s.Type)
	switch {
	case s.isSet():
		return s.AllowsRefusal(attempt.Kind, slices.Contains(read.([]string), attempt.Element), byElement(updates)[attempt.Element])
	case s.MayRefuse != nil:
		return s.MayRefuse(attempt.Kind, !reflect.DeepEqual(read, emptyRead(s.Type)), updates)
	case !isMap:
		return s.Type == "own"
	}
	key := attempt.Path[0]
	value, present := read.(map[string]any)[key]
	if attempt.Path = attempt.Path[1:]; isUnset(attempt) {
		return !present
	} else if !present {
		value = emptyRead(values)
	}
	return cmp.Or(s.inner, &Spec{Type: values}).MayDecline(attempt, survivors(byKey(updates)[key]), value)
}
