// Command yorkie is the crdtcheck command line, with the types of github.com/yorkie-team/yorkie.
package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/yorkie-team/yorkie/api/converter"
	api "github.com/yorkie-team/yorkie/api/yorkie/v1"
	"github.com/yorkie-team/yorkie/pkg/document"
	"github.com/yorkie-team/yorkie/pkg/document/change"
	"github.com/yorkie-team/yorkie/pkg/document/crdt"
	proxy "github.com/yorkie-team/yorkie/pkg/document/json"
	"github.com/yorkie-team/yorkie/pkg/document/presence"
	"github.com/yorkie-team/yorkie/pkg/document/time"
	"google.golang.org/protobuf/proto"

	"example.com/libraries/internal/must"
	"github.com/crdtcheck/crdtcheck/cmd/crdtcheck/cli"
	"github.com/crdtcheck/crdtcheck/impls"
)

type (
	doc  = *document.Document
	root = *proxy.Object
)

// describe keeps the type under the key "it", which all replicas inherit from one first change.
func describe(name, spec string, create func(root), update func(root, impls.Update), value func(root) any) impls.Type[doc] {
	first := edit(open(0), create)
	return impls.Type[doc]{
		Name: name,
		Spec: spec,
		New:  func(replica, _ int) doc { d := open(replica + 1); must.Do(apply(d, first)); return d },
		Update: func(d doc, u impls.Update) (any, error) {
			return edit(d, func(r root) { update(r, u) }), nil
		},
		Deliver: apply,
		Value:   func(d doc) any { return value(d.Root()) },
		Ignore:  []string{"events", "broadcastRequests", "broadcastResponses"},
		Show:    doc.Marshal,
	}
}

// Only a server knows what garbage may be collected.
func open(actor int) doc {
	d := document.New("checked", document.WithDisableGC())
	d.SetActor(must.Get(time.ActorIDFromHex(fmt.Sprintf("%024x", actor+1))))
	return d
}

// edit returns the changes as they travel, and acknowledges them as a server would.
func edit(d doc, update func(root)) []byte {
	must.Do(d.Update(func(r root, _ *presence.Presence) error { update(r); return nil }))
	pack := d.CreateChangePack()
	encoded := must.Get(proto.MarshalOptions{Deterministic: true}.Marshal(must.Get(converter.ToChangePack(pack))))
	must.Do(d.ApplyChangePack(change.NewPack(d.Key(), pack.Checkpoint, nil, nil, nil)))
	return encoded
}

func apply(d doc, message any) error {
	var pack api.ChangePack
	must.Do(proto.Unmarshal(message.([]byte), &pack))
	return d.ApplyChangePack(change.NewPack(d.Key(), d.Checkpoint(), must.Get(converter.FromChanges(pack.Changes)), nil, nil))
}

var object = describe("Object", "lww-map", func(r root) { r.SetNewObject("it") }, func(r root, u impls.Update) {
	if u.Kind == "unset" {
		r.GetObject("it").Delete(u.Keys()[0])
	} else {
		r.GetObject("it").SetString(u.Keys()[0], u.Value)
	}
}, func(r root) any { return json.RawMessage(r.GetObject("it").Marshal()) })

var counter = describe("Counter", "counter", func(r root) { r.SetNewCounter("it", crdt.LongCnt, 0) }, func(r root, u impls.Update) {
	r.GetCounter("it").Increase(map[string]int{"increment": 1, "decrement": -1}[u.Kind])
}, func(r root) any { return json.RawMessage(r.GetCounter("it").Marshal()) })

var text = describe("Text", "forward-non-interleaving", func(r root) { r.SetNewText("it") }, func(r root, u impls.Update) {
	if u.Kind == "insert" {
		r.GetText("it").Edit(u.Index, u.Index, u.Value)
	} else {
		r.GetText("it").Edit(u.Index, u.Index+1, "")
	}
}, func(r root) any { return r.GetText("it").String() })

// An array can insert only integers, and only after an element. So it holds code points, after a 0 that stays.
var array = describe("Array", "forward-non-interleaving", func(r root) { r.SetNewArray("it").AddInteger(0) }, func(r root, u impls.Update) {
	if u.Kind == "insert" {
		r.GetArray("it").InsertIntegerAfter(u.Index, int([]rune(u.Value)[0]))
	} else {
		r.GetArray("it").Delete(u.Index + 1)
	}
}, func(r root) any {
	var letters []rune
	must.Do(json.Unmarshal([]byte(r.GetArray("it").Marshal()), &letters))
	return string(letters[1:])
})

// The tree is one paragraph of text.
var tree = describe("Tree", "strong-list", func(r root) { r.SetNewTree("it", &proxy.TreeNode{Type: "p"}) }, func(r root, u impls.Update) {
	if u.Kind == "insert" {
		r.GetTree("it").Edit(u.Index, u.Index, &proxy.TreeNode{Type: "text", Value: u.Value}, 0)
	} else {
		r.GetTree("it").Edit(u.Index, u.Index+1, nil, 0)
	}
}, func(r root) any { return strings.NewReplacer("<p>", "", "</p>", "").Replace(r.GetTree("it").ToXML()) })

func main() {
	cli.Main(cli.Config{Sets: []impls.Set{object, counter, text, array, tree}})
}
