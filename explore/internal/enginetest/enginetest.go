// Package enginetest is the set-up that the engines' tests share.
package enginetest

import (
	"context"
	"flag"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Main runs a package's tests with rapid seeded.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

// Must is for set-up that cannot fail.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Named returns a built-in set.
func Named(name string) impls.Set { return Must(builtin.Lookup(name)) }

// Steps parses a schedule.
func Steps(text string) []history.Step {
	return Must(history.ParseSchedule("test", strings.NewReader(text))).Steps
}

// Inline is the inverse of Steps.
func Inline(steps []history.Step) string { return history.Schedule{Steps: steps}.Inline() }

// Problem holds a set to convergence and to the specification that it claims, on its default network, with the one key "a".
func Problem(set impls.Set, replicas, ops int) *model.Problem {
	info := Must(set.Open(time.Minute)).Info()
	return &model.Problem{
		Set: set, Info: info, Spec: info.Spec, Replicas: replicas, Ops: ops, CheckSpec: true, CheckConvergence: true,
		Type:  Must(datatype.New(Must(spec.Lookup(info.Spec)), datatype.Bounds{Keys: []string{"a"}, Ops: ops})),
		Rules: network.Rules{Network: network.Default(info.Style), Style: info.Style, CanJoin: info.CanJoin, CanFlush: info.CanFlush},
	}
}

// Drive runs work on a fresh session of the problem's set, and returns what aborted it.
func Drive(p *model.Problem, work func(*driver.Driver)) error {
	supervisor := driver.NewPool(1, time.Minute)[0]
	return supervisor.Run(context.Background(), func() { work(supervisor.Driver(p)) })
}

// Bag is a replica of [GrowOnly]. It makes no use of ID and Count, which are for a test's faults.
type Bag struct {
	Items     map[string]bool
	ID, Count int
}

// Type is what a fault changes.
type Type = impls.Type[*Bag]

// GrowOnly returns a correct state-based set, after a change if one is given.
func GrowOnly(change func(*Type)) Type {
	t := Type{
		Name: "bag", Spec: "grow-only",
		New:    func(replica, _ int) *Bag { return &Bag{Items: map[string]bool{}, ID: replica} },
		Update: func(b *Bag, u impls.Update) (any, error) { b.Items[u.Element] = true; return nil, nil },
		Merge:  func(b, from *Bag) error { maps.Copy(b.Items, from.Items); return nil },
		Read:   func(b *Bag) []string { return slices.Sorted(maps.Keys(b.Items)) },
	}
	if change != nil {
		change(&t)
	}
	return t
}

// AfterUpdate is the change that ends each update with fault.
func AfterUpdate(fault func(*Bag) error) func(*Type) {
	return func(t *Type) {
		update := t.Update
		t.Update = func(b *Bag, u impls.Update) (any, error) { return Must(update(b, u)), fault(b) }
	}
}

// AfterMerge is the change that ends each merge with fault.
func AfterMerge(fault func(b, from *Bag)) func(*Type) {
	return func(t *Type) {
		merge := t.Merge
		t.Merge = func(b, from *Bag) error { defer fault(b, from); return merge(b, from) }
	}
}

// EmptiedByOwnPast is a fault that needs a late state: the replica's own, from before an update.
var EmptiedByOwnPast = AfterMerge(func(b, from *Bag) {
	if b.ID == from.ID && len(b.Items) > len(from.Items) {
		clear(b.Items)
	}
})
