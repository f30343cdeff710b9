package spec

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The first two are those of Attiya et al., "Specification and Complexity of
// Collaborative Text Editing". The others add conditions 1 and 2 of Weidner and
// Kleppmann, "The Art of the Fugue".
func lists() []*Spec {
	list := func(name, about, order string, conditions ...func(text) error) *Spec {
		allows := func(o []update, read any) error {
			err := holdsWhatWasTyped(o, read.(string))
			// The conditions speak of deleted values too, which a read does not show.
			if err != nil || conditions == nil || count(o, "delete") > 0 {
				return err
			}
			t := textOf(o, read.(string))
			for _, condition := range conditions {
				if err := condition(t); err != nil {
					return err
				}
			}
			return nil
		}
		return &Spec{Name: name, About: about, Type: "list", Kinds: []string{"insert", "delete"}, Symmetric: true, Allows: allows, Order: order}
	}
	return []*Spec{
		list("weak-list", "the values inserted and not deleted; an insert lands at its index; no two reads order a pair differently", "pairs"),
		list("strong-list", "weak-list, and one total order fits all reads of a run", "total"),
		list("forward-non-interleaving", "strong-list, and concurrent runs of left-to-right typing are not interleaved", "total", forward),
		list("maximal-non-interleaving", "forward-non-interleaving, and right-to-left typing too, wherever that is possible", "total", forward, backward),
	}
}

// holdsWhatWasTyped: the read has the values inserted and not deleted, once each,
// and an insert that has seen all other updates is at its index.
func holdsWhatWasTyped(o []update, read string) error {
	deletedBy := map[string]*update{}
	for i := range o {
		if o[i].Kind == "delete" {
			deletedBy[valueAt(source(&o[i]), o[i].Index)] = &o[i]
		}
	}
	rest := len(read)
	for i := range o {
		u := &o[i]
		if u.Kind != "insert" {
			continue
		}
		switch times, deletion := strings.Count(read, u.Value), deletedBy[u.Value]; {
		case times > 0 && deletion != nil:
			return objection("The value %q of %s must be gone: %s deleted it, at index %d of %q.", u.Value, *u, *deletion, deletion.Index, source(deletion))
		case times == 0 && deletion == nil:
			return objection("The value %q of %s is missing, although no delete of it has been seen.", u.Value, *u)
		case times > 1:
			return objection("The value %q of %s shows more than once.", u.Value, *u)
		case u.PastSize() == len(o) && valueAt(read, u.Index) != u.Value:
			return objection("The %s put %q at index %d of %q, and no other update has been seen since.", *u, u.Value, u.Index, source(u))
		default:
			rest -= times * len(u.Value)
		}
	}
	if rest > 0 {
		stray := strings.TrimLeftFunc(read, func(r rune) bool {
			return exists(o, "insert", func(u update) bool { return u.Value == string(r) })
		})
		return objection("No insert that has been seen has the value %q.", valueAt(stray, 0))
	}
	return nil
}

// source is the list that an update's replica read when it made it.
func source(u *update) string {
	if !strings.Contains(string(u.From), `\`) {
		return strings.Trim(string(u.From), `"`)
	}
	var list string
	_ = json.Unmarshal([]byte(u.From), &list) // a list is read as a string
	return list
}

// valueAt is empty before the start of a list, and past its end.
func valueAt(list string, index int) string {
	for at, r := range list {
		if index--; index == -1 {
			return list[at : at+utf8.RuneLen(r)]
		}
	}
	return ""
}

// text is the values of a read, between a start and an end.
type text []typed

// typed is a value with the places, in the text, of its origins: its neighbours when it was inserted.
type typed struct {
	insert      *update
	left, right int
}

func textOf(inserts []update, read string) text {
	t, values := make(text, len(inserts)+2), strings.Split(read, "")
	for i := range inserts {
		u := &inserts[i]
		place := func(value string) int { return slices.Index(values, value) + 1 }
		left, right := place(valueAt(source(u), u.Index-1)), place(valueAt(source(u), u.Index))
		if right == 0 {
			right = len(t) - 1
		}
		t[place(u.Value)] = typed{u, left, right}
	}
	return t
}

// forward: the first value whose left origin is A directly follows A.
func forward(t text) error {
	for b := 1; b < len(t)-1; b++ {
		a := t[b].left
		if a != b-1 && !slices.ContainsFunc(t[1:b], func(earlier typed) bool { return earlier.left == a }) {
			return t.split(b, a, "after", "first")
		}
	}
	return nil
}

// backward: the last value A whose right origin is B directly precedes B, unless their left origins
// differ and some value between A's left origin and B does not descend from that origin.
func backward(t text) error {
	for a := 1; a < len(t)-1; a++ {
		b := t[a].right
		if b == a+1 || slices.ContainsFunc(t[a+1:], func(later typed) bool { return later.right == b }) {
			continue
		}
		excused := false
		for c := t[a].left + 1; c < b && t[a].left != t[b].left; c++ {
			excused = excused || !t.descends(c, t[a].left)
		}
		if !excused {
			return t.split(a, b, "before", "last")
		}
	}
	return nil
}

// descends walks up the tree of left origins. It is asked only once forward holds, so each lies further left.
func (t text) descends(value, ancestor int) bool {
	for value > ancestor && t[value].left < value {
		value = t[value].left
	}
	return value == ancestor
}

// split says that a value does not stand beside the origin that it was typed at.
func (t text) split(value, origin int, side, rank string) argument {
	u, beside := *t[value].insert, "the start or the end"
	if t[origin].insert != nil {
		beside = strconv.Quote(t[origin].insert.Value)
	}
	claims := objection("The %s typed %q directly %s %s, and it is the %s value in the read that was typed there, so the two must stay together.", u, u.Value, side, beside, rank)
	if (origin < value) != (side == "after") {
		return append(claims, claim("They have changed places."))
	}
	for _, between := range t[min(value, origin)+1 : max(value, origin)] {
		claims = append(claims, claim("The value %q of %s splits them.", between.insert.Value, *between.insert))
	}
	return claims
}
