// Command dscrdt is the crdtcheck command line, with the datastore of github.com/ipfs/go-ds-crdt.
package main

import (
	"context"
	"errors"
	"maps"

	"github.com/ipfs/boxo/ipld/merkledag"
	"github.com/ipfs/go-cid"
	ds "github.com/ipfs/go-datastore"
	"github.com/ipfs/go-datastore/query"
	dssync "github.com/ipfs/go-datastore/sync"
	crdt "github.com/ipfs/go-ds-crdt"
	"github.com/ipfs/go-ds-crdt/pb"
	ipld "github.com/ipfs/go-ipld-format"
	"google.golang.org/protobuf/proto"

	"github.com/crdtcheck/crdtcheck/cmd/crdtcheck/cli"
	"github.com/crdtcheck/crdtcheck/impls"
)

var ctx = context.Background()

// A datastore runs goroutines, and cannot be copied. So a replica is what it keeps on disk, and each call opens it anew.
type replica struct {
	disk   *ds.MapDatastore
	blocks blocks
}

// open lets the datastore hear the broadcast, if there is one, and then calls use.
func (r *replica) open(broadcast []byte, use func(*crdt.Datastore) error) error {
	options := crdt.DefaultOptions()
	options.NumWorkers, options.RepairInterval = 1, 0
	radio := &radio{next: broadcast, done: make(chan struct{})}
	store, err := crdt.New(dssync.MutexWrap(r.disk), ds.NewKey("crdt"), dag{blocks: r.blocks}, radio, options)
	if err != nil {
		return err
	}
	<-radio.done
	return errors.Join(use(store), store.Close())
}

// radio has at most one broadcast to give. To be asked for another means that the datastore has dealt with it.
type radio struct {
	next []byte
	done chan struct{}
}

func (*radio) Broadcast(context.Context, []byte) error { return nil }

func (r *radio) Next(context.Context) (next []byte, err error) {
	if next, r.next = r.next, nil; next == nil {
		close(r.done)
		err = crdt.ErrNoMoreBroadcast
	}
	return next, err
}

// blocks holds the encoded nodes of the Merkle DAG by their ids.
type blocks map[cid.Cid][]byte

// dag is as much of a DAGService as the datastore uses.
type dag struct {
	ipld.DAGService
	blocks blocks
}

func (d dag) Add(_ context.Context, node ipld.Node) error {
	d.blocks[node.Cid()] = node.RawData()
	return nil
}

func (d dag) Get(_ context.Context, id cid.Cid) (ipld.Node, error) {
	node, err := merkledag.DecodeProtobuf(d.blocks[id])
	if err != nil {
		return nil, err
	}
	return node, node.SetCidBuilder(id.Prefix())
}

func (d dag) GetMany(ctx context.Context, ids []cid.Cid) <-chan *ipld.NodeOption {
	nodes := make(chan *ipld.NodeOption, len(ids))
	defer close(nodes)
	for _, id := range ids {
		node, err := d.Get(ctx, id)
		nodes <- &ipld.NodeOption{Node: node, Err: err}
	}
	return nodes
}

var datastore = impls.Type[*replica]{
	Name: "Datastore",
	Spec: "map(register)",
	New:  func(_, _ int) *replica { return &replica{ds.NewMapDatastore(), blocks{}} },
	Update: func(r *replica, u impls.Update) (any, error) {
		return nil, r.open(nil, func(store *crdt.Datastore) error {
			if u.Kind == "unset" {
				return store.Delete(ctx, ds.NewKey(u.Keys()[0]))
			}
			return store.Put(ctx, ds.NewKey(u.Keys()[0]), []byte(u.Value))
		})
	},
	// A merge is the broadcast of one replica's heads, with its blocks there to be fetched.
	Merge: func(r, from *replica) error {
		var heads pb.CRDTBroadcast
		opened := from.open(nil, func(store *crdt.Datastore) error {
			for _, head := range store.InternalStats(ctx).Heads {
				heads.Heads = append(heads.Heads, &pb.Head{Cid: head.Bytes()})
			}
			return nil
		})
		maps.Copy(r.blocks, from.blocks)
		broadcast, err := proto.Marshal(&heads)
		return errors.Join(opened, err, r.open(broadcast, func(*crdt.Datastore) error { return nil }))
	},
	Value: func(r *replica) any {
		value := map[string]string{}
		err := r.open(nil, func(store *crdt.Datastore) error {
			results, err := store.Query(ctx, query.Query{})
			if err != nil {
				return err
			}
			entries, err := results.Rest()
			for _, entry := range entries {
				value[ds.NewKey(entry.Key).String()[1:]] = string(entry.Value)
			}
			return err
		})
		if err != nil {
			panic(err)
		}
		return value
	},
}

func main() {
	cli.Main(cli.Config{Sets: []impls.Set{datastore}})
}
