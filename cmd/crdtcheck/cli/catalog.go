package cli

import (
	"errors"
	"fmt"
	"os"
	"reflect"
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
	// err is why it cannot be opened. Info then holds at most its name.
	err error
}

// sets lists the user's sets, then the built-in ones that they do not hide.
func (a *app) sets() (all []namedSet) {
	for i, set := range slices.Concat(a.Sets, builtin.All()) {
		entry := namedSet{set: set, builtin: i >= len(a.Sets)}
		entry.Info, entry.err = infoOf(set)
		if entry.Name == "" || !slices.ContainsFunc(all, func(other namedSet) bool { return other.Name == entry.Name }) {
			all = append(all, entry)
		}
	}
	return all
}

func infoOf(set impls.Set) (impls.Info, error) {
	session, err := set.Open(time.Minute)
	if err != nil {
		return impls.Info{Name: declaredName(set)}, err
	}
	return session.Info(), session.Close()
}

// declaredName is the Name of an [impls.Type]. Any other set tells its name only once it is open.
func declaredName(set impls.Set) string {
	value := reflect.Indirect(reflect.ValueOf(set))
	if value.Type().PkgPath() != reflect.TypeFor[impls.Info]().PkgPath() {
		return ""
	}
	return value.FieldByName("Name").String()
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
	var names []string
	var nameless error
	for _, entry := range a.sets() {
		switch {
		case entry.Name == "" && entry.err != nil:
			nameless = errors.Join(nameless, entry.err)
		case !strings.EqualFold(entry.Name, name):
			names = append(names, entry.Name)
		case entry.builtin && nameless != nil:
			// To check the built-in set instead could pass a user's broken one of that name.
			return nil, fmt.Errorf("%s may be the name of a set that cannot be opened: %w", entry.Name, nameless)
		case entry.builtin && entry.Name == "ranked" && heldTo != nil && heldTo.Ranking() != nil:
			return corrected.Ranked(heldTo.Ranking()...), nil
		default:
			return entry.set, entry.err
		}
	}
	return nil, errors.Join(history.Unknown("set", name, append(names, "or exec:COMMAND")), nameless)
}

func (a *app) isBuiltin(name string) bool {
	return slices.ContainsFunc(a.sets(), func(entry namedSet) bool { return entry.builtin && entry.Name == name })
}

// lookupSpec resolves --spec.
func (a *app) lookupSpec(name string) (*spec.Spec, error) { return spec.Lookup(name, a.Specs...) }
