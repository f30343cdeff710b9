package corrected

import (
	"encoding"
	"fmt"
	"iter"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// paperOrder ranks the paper's kinds of update, lowest first.
var paperOrder = []string{"remove", "add", "removeWins"}

// set is what the libraries' sets have in common: a pointer to S, with deltas D.
type set[S, D any] interface {
	*S
	Add(by rwset.ReplicaID, e string)
	Remove(e string) bool
	RemoveWins(by rwset.ReplicaID, e string)
	Len() int
	All() iter.Seq[string]
	Merge(other *S)
	Apply(d *D)
	Clone() *S
	fmt.Stringer
	encoding.BinaryAppender
	encoding.BinaryUnmarshaler
}

// library gives the three forms of one library.
type library[S, D any, PS set[S, D]] struct {
	name, spec      string
	updateWithDelta func(PS, impls.Update) (any, error)
	joinInto        func(joined, other *D)
}

func (l library[S, D, PS]) stateBased(name string) impls.Type[PS] {
	t := l.base(name, "merging whole states")
	t.Update, t.Merge = l.update, l.merge
	return t
}

func (l library[S, D, PS]) opBased(name string) impls.Type[PS] {
	t := l.base(name, "sending one operation for each update")
	t.Update, t.Deliver = l.updateWithDelta, l.deliver
	return t
}

func (l library[S, D, PS]) deltaBased(name string) impls.Type[PS] {
	t := l.base(name, "exchanging deltas and whole states")
	t.Update, t.Merge, t.Deliver, t.Join = l.updateWithDelta, l.merge, l.deliver, l.join
	return t
}

func (l library[S, D, PS]) base(name, form string) impls.Type[PS] {
	dump := func(buf []byte, s PS) []byte {
		buf, _ = s.AppendBinary(buf) // documented never to fail
		return buf
	}
	return impls.Type[PS]{
		Name: name, About: fmt.Sprintf("the %s library, %s", l.name, form),
		Spec: l.spec, Kinds: slices.Clone(paperOrder),
		Symmetric: true, Portable: true,
		Tolerates: []string{"unordered", "duplicates"},

		New:   func(int, int) PS { return new(S) },
		Read:  func(s PS) []string { return slices.AppendSeq(make([]string, 0, s.Len()), s.All()) },
		Clone: func(s PS) PS { return s.Clone() },
		Show:  PS.String,
		Dump:  dump,
		Restart: func(s PS) (PS, error) {
			loaded := PS(new(S))
			return loaded, loaded.UnmarshalBinary(dump(nil, s))
		},
	}
}

// author counts from 1, so that the library's "r1" is the checker's.
func author(u impls.Update) rwset.ReplicaID {
	return rwset.ReplicaID(u.ID.Replica + 1)
}

func (library[S, D, PS]) update(s PS, u impls.Update) (any, error) {
	switch u.Kind {
	case "add":
		s.Add(author(u), u.Element)
	case "remove":
		if !s.Remove(u.Element) {
			return nil, impls.ErrRefused
		}
	case "removeWins":
		s.RemoveWins(author(u), u.Element)
	default:
		return nil, history.Unknown("update", u.Kind, paperOrder)
	}
	return nil, nil
}

func (library[S, D, PS]) merge(s, from PS) error {
	s.Merge(from)
	return nil
}

func (library[S, D, PS]) deliver(s PS, message any) error {
	d, err := asDelta[D](message)
	if err == nil {
		s.Apply(d)
	}
	return err
}

func (l library[S, D, PS]) join(earlier, later any) (any, error) {
	joined := new(D)
	for _, message := range []any{earlier, later} {
		d, err := asDelta[D](message)
		if err != nil {
			return nil, err
		}
		l.joinInto(joined, d)
	}
	return joined, nil
}

func asDelta[D any](message any) (*D, error) {
	d, ok := message.(*D)
	if !ok {
		return nil, fmt.Errorf("the message is a %T, not a delta", message)
	}
	return d, nil
}
