package impls_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls"
)

type bag = map[string]bool

var errBroken = errors.New("broken")

// careless is a grow-only delta set that sends its own state as the message,
// and spoils each message that it is given.
func careless() impls.Type[bag] {
	return impls.Type[bag]{
		Name: "careless",
		New:  func(_, _ int) bag { return bag{} },
		Update: func(s bag, u impls.Update) (any, error) {
			switch u.Kind {
			case "remove":
				return s, fmt.Errorf("no: %w", impls.ErrRefused)
			case "addBadly":
				return s, errBroken
			case "addQuietly":
				return nil, nil
			}
			s[u.Element] = true
			return s, nil
		},
		Merge: func(s, from bag) error { maps.Copy(s, from); return nil },
		Deliver: func(s bag, message any) error {
			maps.Copy(s, message.(bag))
			clear(message.(bag))
			return nil
		},
		Join: func(earlier, later any) (any, error) {
			maps.Copy(earlier.(bag), later.(bag))
			clear(later.(bag))
			return earlier, nil
		},
		Read: func(s bag) []string { return slices.Sorted(maps.Keys(s)) },
	}
}

// driver makes one call at a time, in a session with replicas 0 and 1.
type driver struct {
	testing.TB
	impls.Session
}

func open(t *testing.T, set impls.Set) driver {
	session, err := set.Open(0)
	if err != nil {
		t.Fatal(err)
	}
	d := driver{t, session}
	d.do(impls.Call{Do: impls.DoNew, Handle: 0})
	d.do(impls.Call{Do: impls.DoNew, Handle: 1})
	return d
}

func (d driver) do(c impls.Call) impls.Call {
	d.Helper()
	calls := []impls.Call{c}
	if err := d.Run(calls); err != nil {
		d.Fatal(err)
	}
	return calls[0]
}

func (d driver) expect(handle int, want ...string) {
	d.Helper()
	if got := d.do(impls.Call{Do: impls.DoRead, Handle: handle}).Elements; !slices.Equal(got, want) {
		d.Errorf("handle %d reads %v, want %v", handle, got, want)
	}
}

func update(handle int, kind, element string) impls.Call {
	return impls.Call{Do: impls.DoUpdate, Handle: handle, Update: impls.Update{Kind: kind, Element: element}}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func TestOpenInfersTheStyle(t *testing.T) {
	state, op, delta := careless(), careless(), careless()
	state.Deliver, state.Join, op.Merge, op.Join = nil, nil, nil, nil
	for style, set := range map[impls.Style]impls.Set{impls.State: state, impls.Op: op, impls.Delta: &delta} {
		if info := open(t, set).Info(); info.Style != style || info.CanJoin != (style == impls.Delta) || info.CanRestart {
			t.Errorf("%s: got %+v", style, info)
		}
	}
	if c := open(t, state).do(update(0, "add", "a")); c.Message != nil {
		t.Errorf("a state-based set sent %v", c.Message)
	}
}

func TestOpenSaysWhatIsWrong(t *testing.T) {
	type plain struct{ Items []string }
	joinsOps := careless()
	joinsOps.Merge = nil
	for want, set := range map[string]impls.Set{
		`set "impls_test.plain": its Type lacks New, Update, Read, Merge or Deliver`: impls.Type[*plain]{},
		"Join, which is for delta sets":                                              joinsOps,
		"updates would be lost; use Type[*impls_test.plain]": impls.Type[plain]{
			New:    func(_, _ int) plain { return plain{} },
			Update: func(plain, impls.Update) (any, error) { return nil, nil },
			Merge:  func(_, _ plain) error { return nil },
			Read:   func(s plain) []string { return s.Items },
		},
	} {
		_, err := set.Open(0)
		wantError(t, err, want)
	}
}

func TestClonesAndDumps(t *testing.T) {
	d := open(t, careless())
	dump := func(handle int) string {
		return string(d.do(impls.Call{Do: impls.DoDump, Handle: handle, Dump: []byte{byte(handle)}}).Dump)
	}
	d.do(update(0, "add", "a"))
	d.do(impls.Call{Do: impls.DoClone, Handle: 5, From: 0})
	d.do(update(5, "add", "b"))
	d.expect(0, "a")
	d.do(impls.Call{Do: impls.DoMerge, Handle: 1, From: 5})
	if dump(1) != dump(5) || dump(1) == dump(0) {
		t.Error("dumps must be equal just when states are")
	}
	if text := d.do(impls.Call{Do: impls.DoShow}).Dump; string(text) != `{"a": true}` {
		t.Errorf("shown as %s", text)
	}
	d.do(impls.Call{Do: impls.DoDrop, Handle: 5})
	wantError(t, d.Run([]impls.Call{{Do: impls.DoMerge, From: 5}}), "no replica has the handle 5")
	wantError(t, d.Run([]impls.Call{{Do: impls.DoRead, Handle: 9}}), "no replica has the handle 9")
	wantError(t, d.Run([]impls.Call{{Do: impls.DoRestart}}), "no function")
	d.do(impls.Call{Do: impls.DoNew, Handle: 5})
	d.expect(5)
}

func TestASetsOwnFunctionsAreUsed(t *testing.T) {
	set := careless()
	set.Clone = func(bag) bag { return bag{"cloned": true} }
	set.Restart = func(s bag) (bag, error) {
		if len(s) > 0 {
			return nil, errBroken
		}
		return bag{"loaded": true}, nil
	}
	set.Dump = func(buf []byte, _ bag) []byte { return append(buf, "dumped"...) }
	set.Show = func(bag) string { return " shown" }
	d := open(t, set)
	d.do(impls.Call{Do: impls.DoClone, Handle: 1})
	d.expect(1, "cloned")
	d.do(impls.Call{Do: impls.DoRestart})
	if c := d.do(impls.Call{Do: impls.DoRestart}); !errors.Is(c.Err, errBroken) {
		t.Errorf("got %v", c.Err)
	}
	d.expect(0, "loaded")
	if got := string(d.do(impls.Call{Do: impls.DoDump}).Dump) + string(d.do(impls.Call{Do: impls.DoShow}).Dump); got != "dumped shown" {
		t.Errorf("got %q", got)
	}
}

func TestResultsOverwriteThoseOfAnEarlierCall(t *testing.T) {
	d := open(t, careless())
	c := update(0, "", "a")
	for _, kind := range []string{"add", "remove", "addBadly", "add"} {
		c.Update.Kind = kind
		c = d.do(c)
		if c.Refused != (kind == "remove") || (c.Err != nil) != (kind == "addBadly") || (c.Message != nil) != (kind == "add") {
			t.Errorf("%s: got %+v", kind, c)
		}
	}
}

func TestAReadDoesNotChangeLater(t *testing.T) {
	set, own := careless(), []string{"a"}
	set.Read = func(bag) []string { return own }
	read := open(t, set).do(impls.Call{Do: impls.DoRead})
	if own[0] = "b"; read.Elements[0] != "a" {
		t.Error("the read is the replica's own slice")
	}
}

func TestAMessageIsAValue(t *testing.T) {
	d, elsewhere := open(t, careless()), open(t, careless())
	a, b, both := d.do(update(0, "add", "a")), d.do(update(1, "add", "b")), d.do(update(0, "add", "b"))
	joined := d.do(impls.Call{Do: impls.DoJoin, Message: a.Message, Next: b.Message})
	if !slices.Equal(joined.Dump, both.Dump) || slices.Equal(a.Dump, b.Dump) {
		t.Error("dumps must be equal just when messages are")
	}
	for handle := range 2 {
		elsewhere.do(impls.Call{Do: impls.DoDeliver, Handle: handle, Message: a.Message})
		elsewhere.expect(handle, "a")
	}
	elsewhere.do(impls.Call{Do: impls.DoDeliver, Message: b.Message})
	elsewhere.expect(0, "a", "b")
}

func TestALiveMessageIsPassedOnAsItIs(t *testing.T) {
	d := open(t, careless())
	add := update(0, "add", "a")
	add.Live = true
	d.do(impls.Call{Do: impls.DoDeliver, Handle: 1, Message: d.do(add).Message, Live: true})
	d.expect(1, "a")
	d.expect(0)
}

func TestANilMessageDoesNothing(t *testing.T) {
	d := open(t, careless())
	quiet, a := d.do(update(0, "addQuietly", "b")), d.do(update(0, "add", "a"))
	d.do(impls.Call{Do: impls.DoDeliver, Handle: 1, Message: quiet.Message})
	d.expect(1)
	for _, pair := range [][2]impls.Call{{quiet, a}, {a, quiet}} {
		if c := d.do(impls.Call{Do: impls.DoJoin, Message: pair[0].Message, Next: pair[1].Message}); !slices.Equal(c.Dump, a.Dump) {
			t.Errorf("the join gave %v", c.Message)
		}
	}
}

func TestWhatCannotBeCopiedIsOpaque(t *testing.T) {
	type server struct{ inbox chan int }
	d := open(t, impls.Type[*server]{
		New:     func(_, _ int) *server { return &server{make(chan int)} },
		Update:  func(s *server, _ impls.Update) (any, error) { return *s, nil },
		Deliver: func(*server, any) error { return nil },
		Read:    func(*server) []string { return nil },
	})
	for _, call := range []impls.Call{{Do: impls.DoClone, Handle: 1}, {Do: impls.DoDump, Handle: 1}, update(0, "add", "a")} {
		err := d.Run([]impls.Call{call})
		if wantError(t, err, "the field inbox is a channel"); !errors.Is(err, impls.ErrOpaque) {
			t.Errorf("%v is no ErrOpaque", err)
		}
	}
}

func TestTheSessionAllocatesNothing(t *testing.T) {
	type add struct{ element string }
	set := careless()
	set.Update = func(bag, impls.Update) (any, error) { return add{"a"}, nil }
	set.Deliver = func(bag, any) error { return nil }
	d := open(t, set)
	calls := []impls.Call{update(0, "add", "a"), {Do: impls.DoDeliver, Message: add{"a"}}, {Do: impls.DoMerge, From: 1}, {Do: impls.DoDump}}
	var err error
	if allocations := testing.AllocsPerRun(10, func() { err = d.Run(calls) }); allocations > 0 || err != nil {
		t.Errorf("%v allocations, error %v", allocations, err)
	}
}
