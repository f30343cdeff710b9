package spec

import (
	"fmt"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// claim formats a sentence. An update or a list of updates among args is
// written out by name and tied to the claim.
func claim(format string, args ...any) Claim {
	var c Claim
	name := func(updates ...history.Update) string {
		names := make([]string, len(updates))
		for i, u := range updates {
			names[i] = u.Kind + " " + u.String()
			c.Updates = append(c.Updates, u.ID)
		}
		return strings.Join(names, ", ")
	}
	for i, arg := range args {
		switch arg := arg.(type) {
		case history.Update:
			args[i] = name(arg)
		case []history.Update:
			args[i] = name(arg...)
		}
	}
	c.Text = fmt.Sprintf(format, args...)
	return c
}

var (
	noAdd    = []Claim{{Text: "No add of it has been seen."}}
	noUpdate = []Claim{{Text: "No update of it has been seen."}}
)

// argument is the error of a built-in Allows. Unlike other errors, it keeps the updates that it names.
type argument []Claim

func (a argument) Error() string {
	var sentences []string
	for _, c := range a {
		sentences = append(sentences, c.Text)
	}
	return strings.Join(sentences, " ")
}

func objection(format string, args ...any) argument { return argument{claim(format, args...)} }
