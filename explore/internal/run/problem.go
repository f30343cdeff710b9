package run

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

var defaultProperties = []string{string(model.Spec), string(model.Convergence)}

// pose opens each set, and fits the options to it.
func (r *run) pose(sets []impls.Set) error {
	setup, err := r.parseSetup()
	if err != nil {
		return err
	}
	var sides []*model.Problem
	for side, set := range sets {
		if set == nil {
			return errors.New("the set is nil")
		}
		p := &model.Problem{Side: side, Set: set, Replicas: r.Replicas, Ops: r.Ops, Restarts: r.Restarts, Skew: r.Skew, Merges: r.Merges, CoverAll: r.Complete}
		if err := r.pool[0].Run(r.ctx, func() { p.Info = r.pool[0].Driver(p).Info }); err != nil {
			return err
		}
		if err := chooseNetwork(p, r.Options, len(sets) > 1); err != nil {
			return err
		}
		if sides = append(sides, p); p.Info.Note != "" {
			r.Notify(p.Info.Note)
		}
	}
	if named := network.Name(r.Network); named != "" && !slices.ContainsFunc(sides, func(p *model.Problem) bool { return p.Network == named }) {
		return fmt.Errorf("neither %s nor %s can use the %s network", sides[0].Info.Name, sides[1].Info.Name, named)
	}
	if err := r.chooseTypes(sides, setup); err != nil {
		return err
	}
	for _, p := range sides {
		if err := setUp(p, setup); err != nil {
			return err
		}
	}
	if r.sides = sides; len(sides) > 1 {
		return nil
	}
	return chooseProperties(sides[0], r.Properties)
}

// chooseNetwork leaves a flag that suits only the other set of a comparison to that set.
func chooseNetwork(p *model.Problem, o Options, comparing bool) error {
	info := p.Info
	p.Rules = network.Rules{Network: network.Default(info.Style), Style: info.Style, CanJoin: info.CanJoin, CanFlush: info.CanFlush, OmitsParked: info.OmitsParked}
	switch named := network.Name(o.Network); {
	case named == "":
	case info.Style == impls.Delta || named.CarriesMessages() == (info.Style == impls.Op):
		p.Network = named
	case !comparing:
		return fmt.Errorf("%s is %s-based, so it cannot use the %s network: sync and async carry states; causal, fifo and unordered carry messages", info.Name, info.Style, named)
	}
	// The async network repeats states anyway.
	if p.Duplicates = o.Duplicates && p.Delivers(); o.Duplicates && p.Network == network.Sync && !comparing {
		return fmt.Errorf("--duplicates does not apply to the sync network; async delivers states again")
	}
	if o.Restarts > 0 && !info.CanRestart {
		return fmt.Errorf("--restarts needs a set that can be saved and loaded, and %s has no restart", info.Name)
	}
	return nil
}

func chooseProperties(p *model.Problem, chosen []string) error {
	if chosen == nil {
		chosen = defaultProperties
	}
	wants := func(property model.Property) bool { return slices.Contains(chosen, string(property)) }
	p.CheckSpec = wants(model.Spec) && p.Spec != spec.None
	p.CheckConvergence = wants(model.Convergence) || wants(model.Spec) && !p.CheckSpec
	p.CheckMergeLaws, p.CheckSequential = wants(model.MergeLaws), wants(model.Sequential)
	if p.CheckSequential && p.Info.Updates != nil {
		return fmt.Errorf("sequential needs an ordinary counterpart to compare with, and %s lists updates of its own", p.Info.Name)
	}
	if p.CheckGaps = wants(model.Gaps); p.CheckGaps {
		if !p.CanJudgeGaps() {
			return fmt.Errorf("gaps needs the specification of a set, counter, flag, register or map, and %s is held to %s", p.Info.Name, p.Spec)
		} else if !p.Network.LeavesGaps() {
			return fmt.Errorf("gaps needs a network that leaves some, and %s leaves none: use --network fifo or unordered", p.Network)
		}
	}
	if p.CheckMergeLaws && !p.MergesStates() {
		return fmt.Errorf("merge-laws needs a set that merges states, and %s is op-based", p.Info.Name)
	}
	return nil
}

// checked lists the properties that a problem checks.
func checked(p *model.Problem) (names []string) {
	for i, on := range []bool{p.CheckSpec, p.CheckConvergence, p.CheckMergeLaws, p.CheckSequential, p.CheckGaps} {
		if on {
			names = append(names, properties[i])
		}
	}
	return names
}
