// Command aalpar is the crdtcheck command line, with the types of github.com/aalpar/crdt.
package main

import (
	"github.com/aalpar/crdt/awset"
	"github.com/aalpar/crdt/dotcontext"
	"github.com/aalpar/crdt/ewflag"
	"github.com/aalpar/crdt/lwwregister"
	"github.com/aalpar/crdt/ormap"
	"github.com/aalpar/crdt/pncounter"

	"github.com/crdtcheck/crdtcheck/cmd/crdtcheck/cli"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// describe serves for every type here: an update returns a delta, and a delta is merged like a state. The
// library has private fields and no clone or encoding, so the checker copies and compares by reflection.
func describe[S interface{ Merge(S) }](name, spec string, create func(string) S, update func(S, impls.Update) S, value func(S) any) impls.Type[S] {
	return impls.Type[S]{
		Name:    name,
		Spec:    spec,
		New:     func(replica, _ int) S { return create(history.ReplicaName(replica)) },
		Update:  func(s S, u impls.Update) (any, error) { return update(s, u), nil },
		Merge:   func(s, from S) error { s.Merge(from); return nil },
		Deliver: func(s S, delta any) error { s.Merge(delta.(S)); return nil },
		Join:    func(earlier, later any) (any, error) { earlier.(S).Merge(later.(S)); return earlier, nil },
		Value:   value,

		Tolerates: []string{"unordered", "duplicates"},
	}
}

func set() impls.Type[*awset.AWSet[string]] {
	t := describe("awset", "add-wins", awset.New[string], func(s *awset.AWSet[string], u impls.Update) *awset.AWSet[string] {
		if u.Kind == "add" {
			return s.Add(u.Element)
		}
		return s.Remove(u.Element)
	}, nil)
	t.Read = (*awset.AWSet[string]).Elements
	return t
}

var counter = describe("pncounter", "counter", pncounter.New, func(c *pncounter.Counter, u impls.Update) *pncounter.Counter {
	if u.Kind == "increment" {
		return c.Increment(1)
	}
	return c.Decrement(1)
}, func(c *pncounter.Counter) any { return c.Value() })

var flag = describe("ewflag", "enable-wins", ewflag.New, func(f *ewflag.EWFlag, u impls.Update) *ewflag.EWFlag {
	if u.Kind == "enable" {
		return f.Enable()
	}
	return f.Disable()
}, func(f *ewflag.EWFlag) any { return f.Value() })

type lww = *lwwregister.LWWRegister[string]

var register = describe("lwwregister", "register", lwwregister.New[string], func(r lww, u impls.Update) lww {
	return r.Set(u.Value, int64(u.Time))
}, func(r lww) any {
	if value, _, written := r.Value(); written {
		return value
	}
	return nil
})

// An ORMap takes a store of dots for its values. A bare set of dots makes an enable-wins flag.
type flags = *ormap.ORMap[string, *dotcontext.DotSet]

var flagMap = describe("ormap", "map(enable-wins)", func(id string) flags {
	return ormap.New[string](id, dotcontext.JoinDotSet, dotcontext.NewDotSet)
}, func(m flags, u impls.Update) flags {
	if u.Kind == "unset" {
		return m.Remove(u.Keys()[0])
	}
	return m.Apply(u.Keys()[0], func(id string, context *dotcontext.CausalContext, dots, delta *dotcontext.DotSet) {
		dots.Clone().Range(func(old dotcontext.Dot) bool { dots.Remove(old); return true })
		if u.Kind == "enable" {
			dot := context.Next(id)
			dots.Add(dot)
			delta.Add(dot)
		}
	})
}, func(m flags) any {
	value := map[string]bool{}
	for _, key := range m.Keys() {
		dots, _ := m.Get(key)
		value[key] = dots.Len() > 0
	}
	return value
})

func main() {
	cli.Main(cli.Config{Sets: []impls.Set{set(), counter, flag, register, flagMap}})
}
