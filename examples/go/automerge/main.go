// Command automerge is the crdtcheck command line, with the types of github.com/automerge/automerge-go.
package main

import (
	"fmt"
	"time"

	"github.com/automerge/automerge-go"

	"example.com/libraries/internal/must"
	"github.com/crdtcheck/crdtcheck/cmd/crdtcheck/cli"
	"github.com/crdtcheck/crdtcheck/impls"
)

type doc = *automerge.Doc

// describe keeps the type under the key "it", which all replicas inherit from one first change.
func describe(name, spec string, empty any, update func(*automerge.Path, impls.Update) error) impls.Type[doc] {
	first := automerge.New()
	must.Do(first.SetActorID("00"))
	must.Do(first.Path("it").Set(empty))
	must.Do(commit(first))
	start := first.Save()
	reload := func(d doc) (doc, error) { return load(d.Save(), d.ActorID()) }
	return impls.Type[doc]{
		Name: name,
		Spec: spec,
		New:  func(replica, _ int) doc { return must.Get(load(start, fmt.Sprintf("%02x", replica+1))) },
		Update: func(d doc, u impls.Update) (any, error) {
			if err := update(d.Path("it"), u); err != nil {
				return nil, err
			}
			return nil, commit(d)
		},
		Merge:   func(d, from doc) error { _, err := d.Merge(from); return err },
		Value:   func(d doc) any { return must.Get(d.Path("it").Get()).Interface() },
		Restart: reload,
		// The state is in C's memory, where reflection cannot follow.
		Clone: func(d doc) doc { fork := must.Get(d.Fork()); must.Do(fork.SetActorID(d.ActorID())); return fork },
		Dump:  func(buf []byte, d doc) []byte { return append(buf, d.Save()...) },
		Show:  func(d doc) string { return d.RootMap().GoString() },
	}
}

func load(saved []byte, actor string) (doc, error) {
	d, err := automerge.Load(saved)
	if err != nil {
		return nil, err
	}
	return d, d.SetActorID(actor)
}

func commit(d doc) error {
	_, err := d.Commit("", automerge.CommitOptions{Time: &time.Time{}, AllowEmpty: true})
	return err
}

func list(name string, find func(*automerge.Path) *automerge.List) impls.Set {
	return describe(name, "forward-non-interleaving", automerge.NewList(), func(it *automerge.Path, u impls.Update) error {
		if u.Kind == "insert" {
			return find(it).Insert(u.Index, u.Value)
		}
		return find(it).Delete(u.Index)
	})
}

func main() {
	cli.Main(cli.Config{Sets: []impls.Set{
		describe("Map", "map(register)", automerge.NewMap(), func(it *automerge.Path, u impls.Update) error {
			if u.Kind == "unset" {
				return it.Map().Delete(u.Keys()[0])
			}
			return it.Map().Set(u.Keys()[0], u.Value)
		}),
		describe("Counter", "counter", automerge.NewCounter(0), func(it *automerge.Path, u impls.Update) error {
			if u.Kind == "increment" {
				return it.Counter().Inc(1)
			}
			return it.Counter().Inc(-1)
		}),
		list("List", func(it *automerge.Path) *automerge.List { return must.Get(it.Get()).List() }),
		list("Path.List", (*automerge.Path).List),
		describe("Text", "forward-non-interleaving", automerge.NewText(""), func(it *automerge.Path, u impls.Update) error {
			if u.Kind == "insert" {
				return it.Text().Insert(u.Index, u.Value)
			}
			return it.Text().Delete(u.Index, 1)
		}),
	}})
}
