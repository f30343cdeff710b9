package audit

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// Clock counts the updates of each replica that a state or a message holds.
// Send it along with them; it encodes as JSON.
type Clock map[string]int

// ErrEarly is returned by [Replica.Deliver] for a message whose causal past has not all arrived.
var ErrEarly = errors.New("audit: the message has come before updates that it depends on")

// Recorder writes one causal log for any number of replicas and goroutines.
// Logs of several processes can be joined end to end.
type Recorder struct {
	mu    sync.Mutex
	out   *json.Encoder
	names map[string]bool
	err   error
}

// NewRecorder returns a recorder that writes each line to w in one call.
func NewRecorder(w io.Writer) *Recorder {
	return &Recorder{out: json.NewEncoder(w), names: map[string]bool{}}
}

// Err is the first reason why the log is not whole. Recording stops there,
// and the sets go on working, so check it before an audit.
func (r *Recorder) Err() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.err
}

type logLine struct {
	Replica  string   `json:"replica"`
	Op       string   `json:"op"`
	Element  *string  `json:"element,omitzero"`
	Elements []string `json:"elements,omitzero"`
	Time     *int     `json:"time,omitzero"`
	Clock    Clock    `json:"clock"`
}

func (r *Recorder) write(line logLine, texts ...string) {
	// JSON would replace the bad bytes, and so make two elements one.
	bad := slices.IndexFunc(texts, func(text string) bool { return !utf8.ValidString(text) })
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.err != nil:
	case bad >= 0:
		r.err = fmt.Errorf("audit: the element %q is not valid UTF-8", texts[bad])
	default:
		r.err = r.out.Encode(line)
	}
}

// Replica wraps one replica of a set, of any type. Each method hands the set
// to a function under the replica's lock, so that the set and its clock change
// as one. Those functions must not call a Replica themselves. One that returns
// an error must leave the set as it was, and is not recorded.
type Replica[S any] struct {
	recorder *Recorder
	name     string

	mu    sync.Mutex
	set   S
	clock Clock
}

// Wrap starts recording an empty set, under a name that no other replica has.
func Wrap[S any](r *Recorder, name string, set S) *Replica[S] {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.err == nil && (r.names[name] || !utf8.ValidString(name)) {
		r.err = fmt.Errorf("audit: the replica name %q is taken, or is not valid UTF-8", name)
	}
	r.names[name] = true
	return &Replica[S]{recorder: r, name: name, set: set, clock: Clock{}}
}

// Update records that apply made an update of this kind, such as "add". It
// returns the clock to send with the update's message, if there is one.
func (r *Replica[S]) Update(kind, element string, apply func(S) error) (Clock, error) {
	return r.update(logLine{Op: kind, Element: &element}, apply)
}

// UpdateAt is Update for a set that decides by time, as last-writer-wins does.
func (r *Replica[S]) UpdateAt(kind, element string, time int, apply func(S) error) (Clock, error) {
	return r.update(logLine{Op: kind, Element: &element, Time: &time}, apply)
}

func (r *Replica[S]) update(line logLine, apply func(S) error) (Clock, error) {
	if !strings.HasPrefix(line.Op, "add") && !strings.HasPrefix(line.Op, "remove") {
		return nil, fmt.Errorf("audit: the kind %q must begin with add or remove", line.Op)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := apply(r.set); err != nil {
		return nil, err
	}
	r.clock[r.name]++
	line.Replica, line.Clock = r.name, maps.Clone(r.clock)
	r.recorder.write(line, *line.Element)
	return line.Clock, nil
}

// Read records and returns the elements that read lists.
func (r *Replica[S]) Read(read func(S) []string) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	elements := read(r.set)
	r.recorder.write(logLine{Replica: r.name, Op: "read", Elements: append([]string{}, elements...), Clock: r.clock}, elements...)
	return elements
}

// Send lets freeze copy or encode the state, and returns the clock of that copy.
func (r *Replica[S]) Send(freeze func(S)) Clock {
	r.mu.Lock()
	defer r.mu.Unlock()
	freeze(r.set)
	return maps.Clone(r.clock)
}

// Merge records that merge took in a state, with the clock that Send gave for it.
func (r *Replica[S]) Merge(clock Clock, merge func(S) error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.receive(clock, merge)
}

// Deliver records that deliver took in the message of one update, with the
// clock that Update gave for it. A clock cannot describe a gap, so an early
// message gets [ErrEarly] and is not delivered: hold it back and try again.
func (r *Replica[S]) Deliver(clock Clock, deliver func(S) error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	unseen := 0
	for name, count := range clock {
		unseen += max(0, count-r.clock[name])
	}
	if unseen > 1 {
		return ErrEarly
	}
	return r.receive(clock, deliver)
}

func (r *Replica[S]) receive(clock Clock, apply func(S) error) error {
	if err := apply(r.set); err != nil {
		return err
	}
	for name, count := range clock {
		r.clock[name] = max(r.clock[name], count)
	}
	return nil
}
