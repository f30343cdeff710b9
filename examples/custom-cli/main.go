// Command custom-cli is the whole crdtcheck command line, with a set and a
// specification of its own:
//
//	go run ./examples/custom-cli check blocklist
//	go run ./examples/custom-cli identify blocklist
package main

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/cmd/crdtcheck/cli"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// blocked lets an element be added until it is banned, even before its first add.
var blocked = &spec.Spec{
	Name:  "banned-for-good",
	About: "there is an add and no removeForGood",
	Kinds: []string{"add", "removeForGood"},
	Present: func(updates []history.Update) bool {
		return !slices.ContainsFunc(updates, func(u history.Update) bool { return u.Kind == "removeForGood" })
	},
}

// blocklist maps each element that it has met to whether that is banned.
type blocklist map[string]bool

var set = impls.Type[blocklist]{
	Name:  "blocklist",
	About: "a map from elements to bans",
	Spec:  blocked.Name,
	New:   func(_, _ int) blocklist { return blocklist{} },
	Update: func(s blocklist, u impls.Update) (any, error) {
		s[u.Element] = s[u.Element] || u.Kind == "removeForGood"
		return nil, nil
	},
	Merge: func(s, from blocklist) error {
		for element, banned := range from {
			s[element] = s[element] || banned
		}
		return nil
	},
	Read: func(s blocklist) (elements []string) {
		for element, banned := range s {
			if !banned {
				elements = append(elements, element)
			}
		}
		return elements
	},
}

func main() {
	cli.Main(cli.Config{Sets: []impls.Set{set}, Specs: []*spec.Spec{blocked}})
}
