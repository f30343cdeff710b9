package words

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Partial follows the headline of a pass that is not exhaustive.
const Partial = ", on some schedules only"

// Distrust says how a copy or a dump was found wanting, and what the checker does instead. It is "" for other traits.
func Distrust(p *model.Problem, l model.Learnt) string {
	e, how := l.Evidence, ""
	searched, live := effect(p, e.Searched), effect(p, e.Live)
	switch {
	case l.Ordered:
		return "States that differ only in the order of their maps or sets may behave differently. So that order is part of a state, which is slower."
	case e.Err != nil:
		how = fmt.Sprintf("The checker %v.", e.Err)
	case e.Hung:
		how = "A call that returns on a copy hangs on a live replica, perhaps on a lock that was left held."
	case e.Unconfirmed != nil:
		how = fmt.Sprintf("The search found that this breaks %s, but on live replicas it does not: %s.",
			e.Unconfirmed.Property, history.Schedule{Steps: e.Unconfirmed.Steps}.Inline())
	case !l.NoClone && !l.NoDump:
		return ""
	case e.Call == impls.DoDump:
		how = fmt.Sprintf("The dump is incomplete: one state %s and another with the same dump %s.", searched, live)
	case l.NoClone:
		how = fmt.Sprintf("After %s, a copy %s.", cmp.Or(doing[e.Call], "a step"),
			either(searched == live, "has another dump or message than a live replica", searched+", but a live replica "+live))
	default:
		how = fmt.Sprintf("Two replicas had the same dump, yet after %s %s.", cmp.Or(doing[e.Call], "a step"),
			either(searched == live, "their dumps or messages differ", "one "+searched+" and the other "+live))
	}
	return how + " " + strings.Join(those(
		when{l.NoClone, "So no state is copied: each is made by replay."},
		when{l.NoDump, "So no dump is used."},
		when{l.MergeWrites && !l.NoDump, "So each merge gets a source of its own."},
		when{l.NoMessageCopy, "So no message is copied, and only whole schedules are run."},
		when{e.Err != nil && !l.NoMessageCopy, either(p.Info.Remote,
			"For speed, name the field in ignore if it is no part of the state, or give export and import, or a dump.",
			"For speed, name the field in Ignore if it is no part of the state, or write Clone and Dump.")}), " ")
}

func effect(p *model.Problem, e model.Effect) string {
	return either(e.Failed, "fails", either(e.Refused, "refuses", "reads "+p.Type.Format(e.Read)))
}

// ParkedHint is for a failure in which a merge took in a state whose view had a gap.
const ParkedHint = "A merge here takes in a state whose replica had got a message early, and the checker takes the state to carry that message. " +
	`If yours parks such messages and leaves them out of its states, declare that: OmitsParked in Go, "omits_parked":true in hello.`

// TimeHint is for a set that does not go by the times that it is given.
func TimeHint(specification string) string {
	return "The set reads the same whatever times its updates are given, so it ignores the update's time or draws its own clock, and " + specification +
		" goes by the checker's. Pass the time on to the library, or else check it with --spec any-wins, which allows any clock."
}

// Growth follows NoVerdict for a set with no fixed point.
func Growth(steps []history.Step, before, after string) string {
	said := fmt.Sprintf(" For example, the last of these steps brings no new update, yet changes the state: %s.", history.Schedule{Steps: steps}.Inline())
	if before == after {
		return said
	}
	flat := func(state string) []string { return strings.Split(strings.Join(strings.Fields(state), " "), "") }
	start, was, is, end := trimCommon(flat(before), flat(after))
	const context, most = 40, 120
	if characters := []rune(start); len(characters) > context {
		start = "…" + string(characters[len(characters)-context:])
	}
	excerpt := func(own []string) string {
		return start + "⟦" + Clip(strings.Join(own, ""), most) + "⟧" + Clip(end, context)
	}
	return fmt.Sprintf("%s It was %s and becomes %s.", said, excerpt(was), excerpt(is))
}

// Refusals names the kinds of which some update was refused.
func Refusals(kinds []string) []string {
	return those(when{kinds != nil, "Some updates were refused (" + strings.Join(kinds, ", ") +
		"), and nothing that would follow them was checked. If the library itself would accept them, pass them on: a fault can hide there."})
}

// Instead is one difference between a saved schedule's header and a test.
func Instead(header, saved, own string) string {
	return fmt.Sprintf("%s %s where the test has %s", header, saved, own)
}

// Saved says where a counterexample went.
func Saved(path string, err error) string {
	return either(err == nil, "The counterexample is saved as "+path, fmt.Sprintf("The counterexample could not be saved: %v", err))
}

// SavedFails goes with the replay of a counterexample that an earlier run saved.
func SavedFails(path string) string { return "The saved counterexample " + path + " fails" }

// Overrides follows the failure of a saved schedule.
func Overrides(file string, differences []string) string {
	return either(differences == nil, "", fmt.Sprintf(". Its header overrides the test, with %s. If the test is right, edit or delete %s", List(differences), file))
}
