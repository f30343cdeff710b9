package jepsen

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
)

// workloads names Jepsen's and Maelstrom's other tests by their functions.
var workloads = map[string]string{
	"write": "register", "cas": "register",
	"inc": "counter", "incr": "counter", "increment": "counter", "dec": "counter", "decr": "counter", "decrement": "counter",
	"enqueue": "queue", "dequeue": "queue", "drain": "queue",
	"send": "Kafka", "poll": "Kafka", "assign": "Kafka", "subscribe": "Kafka",
	"acquire": "lock", "release": "lock",
	"txn": "transaction", "transfer": "bank", "echo": "echo", "generate": "unique-ids",
}

// workload gathers what shows whether a history is that of a set. That takes
// the whole file: one read of a number is a faulty set, and all are a counter.
type workload struct {
	// surelySet says that a read gave a list, or that something was broadcast.
	surelySet bool
	unknown   []unknownFunction
	// The first read that gave something other than a list.
	oddLine   int
	oddRead   string
	oddNumber bool
}

type unknownFunction struct {
	name, guess string
	line        int
}

func (w *workload) noteRead(v entry.Value, line int) {
	switch {
	case v.IsList():
		w.surelySet = true
	case !v.Null() && w.oddLine == 0:
		w.oddLine, w.oddRead, w.oddNumber = line, v.String(), v.IsNumber()
	}
}

var removing = regexp.MustCompile(`^(rem|rm|del|srem|disj|erase|discard)`)

// noteUnknown takes the value of the function's invocation.
func (w *workload) noteUnknown(name string, v entry.Value, line int) {
	const mostNamed, longest = 8, 60
	name = name[:min(len(name), longest)]
	if len(w.unknown) == mostNamed || slices.ContainsFunc(w.unknown, func(u unknownFunction) bool { return u.name == name }) {
		return
	}
	if _, keyed, ok := v.Pair(); ok {
		v = keyed
	}
	guess := "add"
	if v.Null() {
		guess = "read"
	} else if removing.MatchString(name) {
		guess = "remove"
	}
	w.unknown = append(w.unknown, unknownFunction{name, guess, line})
}

// refusal says why the history cannot be taken for a set's, if it cannot. To
// skip an unknown function could hide a change to the set.
func (w *workload) refusal() (line int, err error) {
	var names, guesses []string
	other := ""
	for _, u := range w.unknown {
		names, guesses = append(names, history.Quote(":"+u.name)), append(guesses, history.Quote(u.name)+"="+u.guess)
		other, line = cmp.Or(other, workloads[u.name]), cmp.Or(line, u.line)
	}
	switch {
	case other != "" && !w.surelySet:
		return line, fmt.Errorf("this is a history of the %s workload, not of a set: it calls %s (a set's own names can be mapped with --function)", other, words.List(names))
	case names != nil:
		return line, fmt.Errorf("unknown function %s; say whether each is add, remove, read, final-read or ignore, as in --function %s",
			strings.Join(names, ", "), strings.Join(guesses, ","))
	case w.oddLine == 0 || w.surelySet:
		return 0, nil
	case w.oddNumber:
		return w.oddLine, fmt.Errorf("this is a history of the counter workload, not of a set: its reads give numbers, such as %s", w.oddRead)
	}
	return w.oddLine, fmt.Errorf("this is not a history of a set: no read gives a list of elements, and this one gives %s", w.oddRead)
}
