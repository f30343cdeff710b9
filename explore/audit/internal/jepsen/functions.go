package jepsen

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// meaning is what an :f stands for.
type meaning struct {
	function       Function
	final, ignored bool
}

var meanings = map[string]meaning{
	"add":        {function: Add},
	"remove":     {function: Remove},
	"read":       {function: Read},
	"final-read": {function: Read, final: true},
	"ignore":     {ignored: true},
}

// vocabulary gives the meaning of each :f: the usual ones, and the test's own.
func vocabulary(own string) (map[string]meaning, error) {
	all := maps.Clone(meanings)
	delete(all, "ignore")
	all["broadcast"] = meanings["add"]
	plain := func(name string) string { return strings.ToLower(strings.TrimPrefix(strings.TrimSpace(name), ":")) }
	given := map[string]meaning{}
	for pair := range strings.FieldsFuncSeq(own, func(c rune) bool { return c == ',' }) {
		name, word, found := strings.Cut(pair, "=")
		m, known := meanings[plain(word)]
		earlier, twice := given[plain(name)]
		switch {
		case !found || plain(name) == "":
			return nil, fmt.Errorf("a function is mapped with NAME=MEANING, as in insert=add, not with %q", pair)
		case !known:
			return nil, fmt.Errorf("for the function %q: %w", name, history.Unknown("meaning", word, slices.Sorted(maps.Keys(meanings))))
		case twice && earlier != m:
			return nil, fmt.Errorf("the function %q is given two meanings", name)
		}
		given[plain(name)] = m
	}
	maps.Copy(all, given)
	return all, nil
}
