package deep

import (
	"container/list"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

type link struct {
	hits, seq int
	done      chan int
}

type linked struct {
	left, right *link
	peers       map[string][]link
	Logs        slog.Handler // An interface that is left out can hide no field.
}

func ignoring[T any](t *testing.T, fields ...string) (w *Walker[T], code func(T) string) {
	t.Helper()
	w = new(Walker[T])
	if err := w.Ignore(fields...); err != nil {
		t.Fatal(err)
	}
	return w, func(v T) string {
		t.Helper()
		buf, err := w.Encode(nil, v)
		if err != nil {
			t.Fatal(err)
		}
		return string(buf)
	}
}

func TestIgnoreLeavesOutJustWhatItNames(t *testing.T) {
	changes := map[string]func(linked){
		"left":  func(s linked) { s.left.hits++ },
		"right": func(s linked) { s.right.hits++ },
		"peers": func(s linked) { s.peers["a"][0].hits++ },
		"seq":   func(s linked) { s.left.seq++ },
	}
	for fields, hidden := range map[string]string{
		"": "", "hits": "left right peers", "left.hits": "left", "peers[…][…].hits": "peers", "peers[...].hits": "peers",
		"right.hits seq": "right seq", "left.hits right.hits": "left right",
	} {
		w, code := ignoring[linked](t, strings.Fields(fields)...)
		s := linked{left: &link{hits: 7}, right: &link{}, peers: map[string][]link{"a": {{}}}}
		for name, change := range changes {
			c, err := w.Copy(s)
			if err != nil || described(c) != described(s) {
				t.Fatalf("ignoring %q: the copy is %s, %v", fields, described(c), err)
			}
			change(c)
			if want := strings.Contains(hidden, name); (code(c) == code(s)) != want || (w.Describe(c) == w.Describe(s)) != want {
				t.Errorf("ignoring %q: a change to %s must be hidden: %v", fields, name, want)
			}
			if encoded(t, c) == encoded(t, s) {
				t.Errorf("ignoring %q affects another Walker, or the copy shares %s", fields, name)
			}
		}
	}
}

func TestIgnoreTakesThePathOfAnError(t *testing.T) {
	type holder struct{ held any }
	l := link{done: make(chan int)}
	index, boxed, pointer := new(sync.Map), new(atomic.Value), new(atomic.Pointer[link])
	index.Store(1, l)
	boxed.Store(l)
	pointer.Store(&l)
	for _, held := range []any{
		l.done, l, &l, []link{l}, []link{l, l}, [2]any{1, holder{l}}, []chan int{l.done, nil}, index, boxed, pointer,
		map[float64]link{1: l, 2: l}, map[link]int{l: 1}, linked{peers: map[string][]link{"a": {l}}},
	} {
		var w Walker[holder]
		_, err := w.Encode(nil, holder{held})
		if err == nil {
			t.Fatalf("%T was encoded", held)
		}
		path := strings.Fields(err.Error())[2]
		if err := w.Ignore(path); err != nil {
			t.Fatal(err)
		}
		c, copyErr := w.Copy(holder{held})
		if _, err := w.Encode(nil, c); err != nil || copyErr != nil || strings.Contains(w.Describe(c), "chan") {
			t.Errorf("%T without %s: %v, %v, %s", held, path, copyErr, err, w.Describe(c))
		}
		if described(c) != described(holder{held}) {
			t.Errorf("%T without %s: the copy is %s", held, path, described(c))
		}
	}
}

func TestIgnoreKeepsSharingAndOrder(t *testing.T) {
	type state struct{ a, b map[dot]int }
	w, code := ignoring[state](t, "a[…].replica")
	m := map[dot]int{{1, 1}: 1, {2, 1}: 2, {3, 1}: 3}
	for range 20 {
		c, _ := w.Copy(state{m, m})
		if code(c) != code(state{m, m}) || c.a[dot{2, 1}] != 2 {
			t.Fatal("keys that differ only in an ignored field are lost or out of order")
		}
		if clear(c.a); len(c.b) != 0 || len(m) != 3 {
			t.Fatal("the map is not shared as it was")
		}
	}
}

func TestBareNamesSpareTheStandardLibrary(t *testing.T) {
	type state struct {
		v, len int
		count  atomic.Int64
		queue  list.List
	}
	w, code := ignoring[*state](t, "v", "len")
	s := &state{v: 1, len: 1}
	s.queue.PushBack(1)
	c, _ := w.Copy(s)
	if c.count.Add(1); code(c) == code(s) || c.v != 1 || c.len != 1 {
		t.Error("the inside of an atomic is left out")
	}
}

func TestIgnoreRefusesWhatCannotBeThere(t *testing.T) {
	for field, want := range map[string]string{
		"hitz": `did you mean "hits"`, "left.Done": `did you mean "done"`, "lef.done": `did you mean "left"`,
		"[…].hits": "unknown field", "left.hits.x": "no fields", "": "want a field's name", "left..hits": "want a field's name",
	} {
		var w Walker[linked]
		if err := w.Ignore("seq", field); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", field, err, want)
		}
		if !strings.Contains(w.Describe(linked{left: &link{}}), "seq") {
			t.Errorf("%q: a call that failed took effect", field)
		}
	}
	type open struct {
		Plain link
		Held  []any
	}
	w, _ := ignoring[open](t, "anything", "Held[…].any.thing")
	if w.Ignore("Plain.anything") == nil {
		t.Error("no interface lies on this path")
	}
}
