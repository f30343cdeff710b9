package sweep

import (
	"cmp"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// hazard is its parent with one more thing that can go wrong.
type hazard struct {
	// key names it in --reach, and name in the table.
	key, name string
	parent    *hazard
	role      role
	options   run.Options
	// without takes that one thing out of a counterexample.
	without func(*report.Counterexample) history.Schedule
	climbs  []*climb
	// failure is the smallest that needs this hazard, whichever step found it.
	failure *setback
}

// role is what a failure under a hazard means.
type role int

const (
	// claimed: it is a fault.
	claimed role = iota
	// awkward: a wrong read is a fault, but the type may reject the name.
	awkward
	// candidate: a specification that the type never claimed is not met.
	candidate
	// beyond: it shows what the type needs. It may well hang or crash, so these come last.
	beyond
)

// rungs is a series of ever larger steps. Those of a check have one more update each, from
// firstOps on. Those of random runs, where runs is set, are each so many more runs of up to ops updates.
type rungs struct {
	replicas, elements int
	ops, runs          int
	// floor is the height that a pass needs, and aim one at which many known faults show. top is the greatest, or 0 for no limit.
	floor, aim, top int
	// examinedAt is the height at which even an adapter is cross-examined in full.
	examinedAt int
	// share is its part of the time, relative to the others.
	share float64
	// early gives it some time before the floors: where calls are slow, random runs find most faults long before a check does.
	early bool
	// skims: its checks leave out most states. They wait until a full check has shown that a view has several.
	skims bool
}

// One update cannot conflict with another.
const firstOps = 2

// The ladder. A report's Reach gives a height for each of a hazard's rungs, so they are only ever added to, at the end.
var (
	usualRungs = []rungs{
		{replicas: 2, elements: 1, floor: 3, aim: 4, examinedAt: 3, share: 3},
		{replicas: 3, elements: 1, floor: 2, aim: 3, share: 6},
		{replicas: 2, elements: 2, aim: 3, examinedAt: 3, share: 2},
		{replicas: 3, elements: 2, share: 2},
		{replicas: 4, elements: 1, share: 1},
		{replicas: 5, elements: 1, share: 0.5},
		{replicas: 2, elements: 3, share: 0.5},
		{replicas: 4, elements: 2, ops: 30, runs: 4, floor: 1, aim: 100, share: 0.5, early: true},
		{ops: 200, runs: 2, aim: 10, share: 1},
	}
	hazardRungs = []rungs{
		{replicas: 2, elements: 1, floor: firstOps, aim: 3, share: 1.5},
		{replicas: 3, elements: 1, aim: 2, share: 1.5},
		{replicas: 2, elements: 2, aim: 3, share: 1},
		{replicas: 3, elements: 2, share: 1},
		{replicas: 4, elements: 2, ops: 30, runs: 4, aim: 100, share: 0.25, early: true},
	}
	skimRungs      = rungs{replicas: 3, elements: 1, aim: firstOps, top: model.MaxOps, share: 1.5, early: true, skims: true}
	nameRungs      = []rungs{{replicas: 2, floor: firstOps, aim: 3, top: 4, share: 0.5}}
	candidateRungs = []rungs{{replicas: 2, elements: 1, floor: 3, aim: 3, top: 5, share: 0.5}, {replicas: 3, elements: 1, top: 4, share: 0.25}}
	beyondRungs    = []rungs{
		{replicas: 2, elements: 1, floor: firstOps, top: 4, share: 1},
		{replicas: 3, elements: 1, top: 3, share: 1},
		{replicas: 2, elements: 2, top: 3, share: 1},
	}

	awkwardNames = []struct {
		key   string
		names []string
	}{{"prefix", []string{"a", "a/b"}}, {"empty", []string{"", "a"}}, {"proto", []string{"__proto__"}}, {"number", []string{"1", "a"}}}
)

const (
	// Two lets an update come earlier than one that it has seen.
	skew = 2
	// seededText lets the first update land between two letters.
	seededText = "r1 insert 0 x; r1 insert 1 y"
	// boundedMerges is for a type with no fixed point. A random run may have a few times as many, but its states may double with each.
	boundedMerges, timesForRandom = 3, 4
)

// ladder is the hazards that apply to one type.
type ladder struct {
	subject run.Subject
	hazards []*hazard
	// usual is the hazard that check has by default, unless the type claims less.
	usual *hazard
}

func newLadder(subject run.Subject, base run.Options) (*ladder, error) {
	claim, err := claimOf(subject)
	if err != nil {
		return nil, err
	}
	l := &ladder{subject: subject}
	weakest := l.addNetworks(claim, base)
	weakest.climbs = append(weakest.climbs, &climb{rungs: skimRungs, hazard: weakest, waiting: true})
	if subject.CanRestart {
		l.add(l.usual, "restarts", claimed, withoutRestarts).options.Restarts = 1
	}
	if network.Name(weakest.options.Network).CarriesMessages() {
		l.add(weakest, "duplicates", claimedIf(claim.duplicates), withoutDuplicates).options.Duplicates = true
	}
	if network.Name(weakest.options.Network).LeavesGaps() && subject.CanJudgeGaps {
		l.add(weakest, "gaps", claimedIf(claim.gaps), withoutGaps).options.Properties = append(slices.Clone(subject.Properties), string(model.Gaps))
	}
	// Any other specification wants an update to win over those that it has seen, which no clock that is wrong can give.
	goesByTime := strings.Contains(subject.HeldTo, "lww-add") || strings.Contains(subject.HeldTo, "lww-remove")
	skewed := l.add(l.usual, "skew", claimedIf(claim.skew || goesByTime), withoutSkew)
	if skewed.options.Skew = skew; !goesByTime {
		skewed.options.Properties = []string{string(model.Convergence)}
	}
	if subject.IsList {
		l.add(l.usual, "seeded", claimed, asItIs).options.Setup = seededText
	}
	for _, set := range awkwardNames {
		if subject.HasKeys {
			h := l.add(l.usual, set.key, awkward, renaming(set.names))
			// A promise of symmetry is just what such a name would break.
			h.name, h.options.ElementNames, h.options.NoSymmetry = words.Names(set.names), set.names, true
		}
	}
	for _, s := range subject.Candidates {
		h := l.add(l.usual, keyOf(s.Name), candidate, heldTo(spec.None))
		h.name, h.options.Spec = words.Properties(s.Name, string(model.Spec)), s
	}
	return l, nil
}

// addNetworks adds one after another, from the kindest on, and returns the weakest that the type claims.
func (l *ladder) addNetworks(c claim, base run.Options) (weakest *hazard) {
	var previous *hazard
	for i, name := range c.networks {
		h := &hazard{key: string(name), name: words.Network(name, l.subject.Info), parent: previous, role: claimedIf(i <= c.weakest), options: base}
		if h.options.Network = string(name); previous != nil {
			h.without = onNetwork(network.Name(previous.options.Network))
		}
		if i == c.usual {
			l.usual = h
		}
		if i == c.weakest {
			weakest = h
		}
		previous = l.withClimbs(h)
	}
	return weakest
}

func (l *ladder) add(parent *hazard, key string, r role, without func(*report.Counterexample) history.Schedule) *hazard {
	return l.withClimbs(&hazard{key: key, name: words.Hazard(key), parent: parent, role: r, options: parent.options, without: without})
}

func (l *ladder) withClimbs(h *hazard) *hazard {
	all := map[role][]rungs{claimed: hazardRungs, awkward: nameRungs, candidate: candidateRungs, beyond: beyondRungs}[h.role]
	if h == l.usual {
		all = usualRungs
	}
	for _, r := range all {
		if r.runs == 0 {
			r.top = cmp.Or(r.top, model.MaxOps)
		}
		if r.runs > 0 || r.elements <= 1 || l.subject.HasKeys {
			h.climbs = append(h.climbs, &climb{rungs: r, hazard: h})
		}
	}
	l.hazards = append(l.hazards, h)
	return h
}

func claimedIf(claims bool) role {
	if claims {
		return claimed
	}
	return beyond
}

// climbs lists those of the hazards with one of some roles.
func (l *ladder) climbs(roles ...role) (all []*climb) {
	for _, h := range l.hazards {
		if slices.Contains(roles, h.role) {
			all = append(all, h.climbs...)
		}
	}
	return all
}

// includes reports whether h is the other hazard, or adds to it.
func (h *hazard) includes(other *hazard) bool {
	return h == other || h.parent != nil && h.parent.includes(other)
}
