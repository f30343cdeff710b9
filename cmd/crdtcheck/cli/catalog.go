package cli

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/adapter"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
	"github.com/crdtcheck/crdtcheck/impls/corrected"
	"github.com/crdtcheck/crdtcheck/spec"
)

// namedSet is a set of the catalogue, with what it says about itself.
type namedSet struct {
	impls.Info
	set     impls.Set
	builtin bool
}

// sets lists the user's sets, then the built-in ones that they do not hide.
func (a *app) sets() ([]namedSet, error) {
	var all []namedSet
	for i, set := range slices.Concat(a.Sets, builtin.All()) {
		session, err := set.Open(time.Minute)
		if err != nil {
			return nil, err
		}
		entry := namedSet{session.Info(), set, i >= len(a.Sets)}
		if err := session.Close(); err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(all, func(other namedSet) bool { return other.Name == entry.Name }) {
			all = append(all, entry)
		}
	}
	return all, nil
}

// lookupSet resolves a SET argument. The set "ranked" takes its order from heldTo, which may be nil.
func (a *app) lookupSet(name string, heldTo *spec.Spec) (impls.Set, error) {
	if line, ok := strings.CutPrefix(name, "exec:"); ok {
		return adapter.Command(line)
	}
	if number, ok := strings.CutPrefix(name, "port:"); ok {
		port, err := strconv.ParseUint(number, 10, 16)
		if err != nil {
			return nil, fmt.Errorf("%q is no port number", number)
		}
		return adapter.Port(uint16(port), os.Getenv("CRDTCHECK_TOKEN")), nil
	}
	all, err := a.sets()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, entry := range all {
		switch {
		case !strings.EqualFold(entry.Name, name):
			names = append(names, entry.Name)
		case entry.builtin && entry.Name == "ranked" && heldTo != nil && heldTo.Ranking() != nil:
			return corrected.Ranked(heldTo.Ranking()...), nil
		default:
			return entry.set, nil
		}
	}
	return nil, history.Unknown("set", name, append(names, "or exec:COMMAND"))
}

func (a *app) isBuiltin(name string) bool {
	all, _ := a.sets() // one that cannot be opened has been reported by now
	return slices.ContainsFunc(all, func(entry namedSet) bool { return entry.builtin && entry.Name == name })
}

// lookupSpec resolves --spec.
func (a *app) lookupSpec(name string) (*spec.Spec, error) { return spec.Lookup(name, a.Specs...) }
