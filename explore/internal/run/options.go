package run

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Options are explore.Options, which says what each means. The two convert only while their fields are the same.
type Options struct {
	Replicas, Ops, Elements           int
	ElementNames                      []string
	Setup                             string
	Spec                              *spec.Spec
	Specs                             []*spec.Spec
	Properties                        []string
	Network                           string
	Duplicates                        bool
	Restarts, Skew, Merges            int
	Engine                            string
	NoSymmetry, FullClosure, Complete bool
	All, Workers                      int
	Memory                            int64
	Timeout, CallTimeout              time.Duration
	Shard, Shards                     int
	Checkpoint                        string
	CheckpointEvery                   time.Duration
	Saved                             string
	For                               time.Duration
	Reach                             string
	Seed                              uint64
	Runs                              int
	Progress                          func(share float64, stage string)
	Notify                            func(message string)
}

// The names that [Options] accept.
var (
	networks   = []string{string(network.Sync), string(network.Async), string(network.Causal), string(network.FIFO), string(network.Unordered)}
	properties = []string{string(model.Spec), string(model.Convergence), string(model.MergeLaws), string(model.Sequential), string(model.Gaps)}
	engines    = []string{"fast", "plain"}
)

// limits are the default and the largest bounds of one kind of run.
type limits struct {
	replicas, ops, elements bound
	// product, if set, bounds replicas × ops.
	product int
	// lower, if set, gives the default ops and elements of a type that needs its own; 0 keeps the usual.
	lower func(s *spec.Spec) (ops, elements int)
}

type bound struct{ usual, most int }

var (
	exhaustiveLimits = limits{bound{3, model.MaxReplicas}, bound{5, model.MaxOps}, bound{2, model.MaxKeys}, model.MaxProduct, exhaustiveDefaults}
	randomLimits     = limits{bound{16, 16}, bound{200, 2000}, bound{32, 1000}, 0, randomDefaults}
	replayLimits     = limits{bound{1, 64}, bound{1, 5000}, bound{1, 5000}, 0, nil}
)

// exhaustiveDefaults keeps a search to seconds where a replica has many updates to choose from.
func exhaustiveDefaults(s *spec.Spec) (ops, elements int) {
	switch arity := datatype.Arity(s); {
	case arity > 2:
		return 3, 1
	case arity == 2:
		return 3, 0
	case s.Type == "list" || strings.HasPrefix(s.Type, "map"):
		return 4, 0
	}
	return 0, 0
}

// randomDefaults gives nested maps fewer keys, so that updates still meet.
func randomDefaults(s *spec.Spec) (ops, elements int) {
	if arity := datatype.Arity(s); arity > 1 {
		return 0, max(12/arity, 1)
	}
	return 0, 0
}

// fitBounds lowers the bounds that were left open to those of a specification's type.
func (r *run) fitBounds(s *spec.Spec) {
	if r.limits.lower == nil {
		return
	}
	ops, elements := r.limits.lower(s)
	r.Ops = cmp.Or(r.asked.Ops, ops, r.Ops)
	if elements > 0 && r.asked.Elements == 0 && r.asked.ElementNames == nil {
		r.Elements, r.ElementNames = elements, letters(elements)
	}
}

const mostShards = 100_000

// completed returns the options with their defaults, or what is wrong with them.
func (o Options) completed(l limits) (Options, error) {
	const gibibyte, mostRestarts, mostMerges, mostWorkers, mostListed, mostRuns = 1 << 30, 100, 1000, 1024, 1000, 1 << 30
	if o.ElementNames != nil && o.Elements != 0 && o.Elements != len(o.ElementNames) {
		return o, fmt.Errorf("--elements is %d, but --element-names gives %d", o.Elements, len(o.ElementNames))
	}
	o.Replicas, o.Ops = cmp.Or(o.Replicas, l.replicas.usual), cmp.Or(o.Ops, l.ops.usual)
	o.Elements = cmp.Or(o.Elements, len(o.ElementNames), l.elements.usual)
	o.Engine, o.All, o.Runs = cmp.Or(o.Engine, "fast"), cmp.Or(o.All, 1), cmp.Or(o.Runs, 1000)
	o.Memory, o.Workers = cmp.Or(o.Memory, gibibyte), cmp.Or(o.Workers, min(runtime.GOMAXPROCS(0), mostWorkers))
	o.CallTimeout, o.CheckpointEvery = cmp.Or(o.CallTimeout, 10*time.Second), cmp.Or(o.CheckpointEvery, 5*time.Second)
	// From here on the name "none" stands for no oracle, so a copy of it that was given one needs another.
	if s := o.Spec; s != nil && s.Name == spec.None && (s.Present != nil || s.Value != nil || s.Allows != nil) {
		o.Spec = new(*s)
		o.Spec.Name = "unnamed"
	}
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	for _, b := range []struct {
		flag               string
		value, least, most int
	}{
		{"--replicas", o.Replicas, 1, l.replicas.most}, {"--ops", o.Ops, 1, l.ops.most}, {"--elements", o.Elements, 1, l.elements.most},
		{"--restarts", o.Restarts, 0, mostRestarts}, {"--skew", o.Skew, 0, model.MaxSkew}, {"--merges", cmp.Or(o.Merges, 1), 1, mostMerges},
		{"--workers", o.Workers, 1, mostWorkers}, {"--limit", o.All, 1, mostListed}, {"--runs", o.Runs, 1, mostRuns},
		{"the number of shards", cmp.Or(o.Shards, 1), 1, mostShards}, {"the shard's index", o.Shard, 0, max(o.Shards, 1) - 1},
	} {
		if b.value < b.least || b.value > b.most {
			return o, fmt.Errorf("%s is %d, but must be from %d to %d", b.flag, b.value, b.least, b.most)
		}
	}
	if l.product > 0 && o.Replicas*o.Ops > l.product {
		return o, fmt.Errorf("--replicas times --ops is %d, but the limit is %d", o.Replicas*o.Ops, l.product)
	}
	if o.ElementNames == nil {
		o.ElementNames = letters(o.Elements)
	}
	return o, cmp.Or(o.checkNames(), o.checkSettings())
}

func (o Options) checkNames() error {
	seen := map[string]bool{}
	for _, name := range o.ElementNames {
		switch {
		case !utf8.ValidString(name):
			return fmt.Errorf("the element name %q is not valid UTF-8", name)
		case seen[name]:
			return fmt.Errorf("the element name %q is given twice", name)
		}
		seen[name] = true
	}
	if o.Network != "" && !slices.Contains(networks, o.Network) {
		return history.Unknown("network", o.Network, networks)
	}
	for _, property := range o.Properties {
		if !slices.Contains(properties, property) {
			return history.Unknown("property", property, properties)
		}
	}
	if !slices.Contains(engines, o.Engine) {
		return history.Unknown("engine", o.Engine, engines)
	}
	return nil
}

func (o Options) checkSettings() error {
	switch {
	case len(o.ElementNames) == 0:
		return errors.New("--element-names is empty")
	case o.Properties != nil && len(o.Properties) == 0:
		return errors.New("--property is empty, so nothing would be checked")
	case o.Memory < 0 || o.Timeout < 0 || o.CallTimeout < 0 || o.CheckpointEvery < 0:
		return errors.New("--memory, --timeout, --call-timeout and --checkpoint-every must not be negative")
	case o.Engine == "plain" && (o.Shards > 1 || o.Checkpoint != "" || o.All > 1):
		return errors.New("--shard, --checkpoint and --all need the fast engine")
	case o.All > 1 && o.Shards > 1:
		return errors.New("--all cannot be split with --shard: a shard does not see the smaller counterexamples of the others")
	}
	return nil
}

// letters returns a, b, …, z, aa, ab and so on.
func letters(n int) []string {
	names := make([]string, n)
	for i := range names {
		for rest := i + 1; rest > 0; rest = (rest - 1) / 26 {
			names[i] = string(rune('a'+(rest-1)%26)) + names[i]
		}
	}
	return names
}
