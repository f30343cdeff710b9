package words

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

var doing = map[impls.Verb]string{
	impls.DoNew: "making a new replica", impls.DoUpdate: "the update", impls.DoMerge: "the merge",
	impls.DoDeliver: "the delivery", impls.DoJoin: "joining the deltas", impls.DoRead: "a read", impls.DoRestart: "the restart",
	impls.DoFlush: "the flush", impls.DoExport: "an export", impls.DoImport: "the merge",
}

func claim(updates []history.ID, format string, args ...any) spec.Claim {
	return spec.Claim{Text: fmt.Sprintf(format, args...), Updates: updates}
}

// Violation says in one sentence how a run of these steps broke a property, and then why that is wrong.
func Violation(p *model.Problem, steps []history.Step, v *model.Violation) (summary string, argument []spec.Claim) {
	name, noun := history.ReplicaName, p.Type.Noun()
	who, read, other := name(v.Replica), p.Type.Format(v.Read), p.Type.Format(v.Other)
	var path string
	if _, value := p.Type.Show(v.Read); value != "" && !v.Other.IsZero() {
		_, otherValue := p.Type.Show(v.Other)
		read, other = aroundDifference(value, otherValue)
		path = firstDifference(value, otherValue)
	}
	say := func(format string, args ...any) { summary = fmt.Sprintf(format, args...) }
	because := func(text string) { argument = []spec.Claim{{Text: text, Updates: v.Seen}} }
	switch argument = v.Argument; v.Property {
	case model.Spec:
		if say("%s reads %s, but %s expects %s.", who, read, p.Spec, other); v.Other.IsZero() {
			say("%s reads %s, which %s does not allow.", who, read, p.Spec)
		}
		if v.Step < 0 {
			because("The replica is new. If replicas share a global variable, this may be left from an earlier run.")
		}
	case model.Sequential:
		say("%s reads %s, but an ordinary %s would read %s.", who, read, noun, other)
	case model.Invariant:
		say("%s reads %s, which breaks an invariant: %s", who, read, Clip(v.Why, 2000))
	case model.Expect:
		say("%s reads %s, but the schedule expects %s.", who, read, other)
	case model.Agreement:
		say("After the same updates, %s reads %s and %s reads %s.", p.Info.Name, read, v.Against, other)
	case model.Gaps:
		say("%s reads %s while it waits for a message, and %s gives that for no part of what it may have taken in.", who, read, p.Spec)
	case model.Convergence:
		if v.Twice {
			say("%s read %s, and then %s, with no step between.", who, other, read)
			because("A read has changed the replica: look for a cache that it fills, or a queue that it drains.")
			break
		}
		if say("%s and %s have seen the same updates, but %[1]s reads %[3]s and %[2]s reads %[4]s.", who, name(v.Peer), read, other); v.Peer == v.Replica {
			say("%s saw no new update, but its read changed from %s to %s.", who, other, read)
		}
		because("A read must depend only on the updates seen, not on how they arrived.")
	case model.Isolation:
		say("A step at %s changed %s's read from %s to %s.", name(steps[v.Step].Replica), who, other, read)
		because("The two replicas share memory: a global variable, or a state or message that was handed over without being copied.")
		if v.Source {
			because("The merge changed its source. If it is meant to use that up, hand it a copy, or give the checker Export and Import.")
		}
	case model.Refusal:
		what := Update(steps[v.Step])
		if say("%s refused to %s, yet its read changed from %s to %s.", who, what, other, read); v.Other.IsZero() {
			say("%s refused to %s while it read %s, which the specification does not allow.", who, what, read)
			because("A refused update stays out of the history, so a set that could refuse at will would pass any check.")
		}
	case model.Error:
		if v.Err == nil {
			say("%s reads %s, %s.", who, read, v.Read.Content().Flaw)
			break
		}
		var first string
		first, argument = stackTrace(v.Err)
		say("The %s failed in %s at %s: %s", noun, doing[v.Call], who, first)
	case model.Hang:
		if say("A call into the %s at %s did not return within the call timeout (--call-timeout).", noun, who); v.InLaws {
			say("A merge did not return within the call timeout (--call-timeout) while the merge laws were tried on these states.")
		}
	case model.MergeLaws:
		if v.Err != nil {
			first, trace := stackTrace(v.Err)
			return fmt.Sprintf("The %s failed while the merge laws were tried on these states: %s", noun, first), trace
		}
		say("Merge is not %s: %s and %s are different states.", v.Law.Name, v.Law.Left, v.Law.Right)
		argument = lawArgument(v, read, other)
	}
	if path != "" {
		argument = append([]spec.Claim{claim(nil, "The two values first differ at %s.", Clip(path, 200))}, argument...)
	}
	return summary, argument
}

// stackTrace splits an error into its first line and the others.
func stackTrace(err error) (first string, others []spec.Claim) {
	const mostLines = 60
	first, rest, _ := strings.Cut(err.Error(), "\n")
	for line := range strings.Lines(rest) {
		if line = strings.TrimSpace(line); line != "" && len(others) < mostLines {
			others = append(others, spec.Claim{Text: line})
		}
	}
	return strings.TrimSuffix(first, "\r"), others
}

func lawArgument(v *model.Violation, left, right string) (argument []spec.Claim) {
	for i, o := range v.Operands {
		origin := either(o.Snapshot == "", history.ReplicaName(o.Replica)+"'s last state", "the state sent as "+history.Quote(o.Snapshot))
		argument = append(argument, claim(o.Seen, "Here %c is %s.", "xyz"[i], origin))
	}
	if !v.Other.IsZero() {
		return append(argument, claim(nil, "The first reads %s and the second %s.", left, right))
	}
	argument = append(argument, claim(nil, "Both read %s, but they differ inside, which a later step may bring out.", left))
	for i, term := range []string{v.Law.Left, v.Law.Right} {
		if v.Sides[i] != "" {
			argument = append(argument, claim(nil, "%s is %.400s", term, strings.Join(strings.Fields(v.Sides[i]), " ")))
		}
	}
	return argument
}

// Claimed says what the specification that a set claims makes of some updates.
func Claimed(set string, s *spec.Spec, updates []history.Update) []spec.Claim {
	claims := []spec.Claim{claim(nil, "%s claims %s, which expects %s.", set, s.Name, history.FormatSet(s.Read(updates)))}
	for _, reason := range s.Reasons(updates) {
		claims = append(claims, reason.Because...)
	}
	return claims
}

// Offence follows a set's name in a headline. Some properties are named after the fault, not the promise.
func Offence(property, specification string) string {
	offences := map[string]string{"error": "ends in an error", "hang": "hangs", "invariant": "breaks an invariant", "refusal": "makes a wrong refusal"}
	return cmp.Or(offences[property], "breaks "+Properties(specification, property))
}

// Properties lists properties for a headline.
func Properties(specification string, properties ...string) string {
	names := slices.Clone(properties)
	if i := slices.Index(names, "spec"); i >= 0 && specification != "" {
		names[i] += " (" + specification + ")"
	}
	return strings.Join(names, ", ")
}

// Size gives bounds, or the size of a counterexample, for a headline.
func Size(updates, replicas, elements int) string {
	return Count(updates, "update") + ", " + Count(replicas, "replica") + either(elements > 0, ", "+Count(elements, "element"), "")
}

// OtherRead labels the second read of a failure, and says whether an oracle gave it.
func OtherRead(property string) (label string, isRight bool) {
	peer := map[string]string{"convergence": "same updates gave", "agreement": "the other reads", "isolation": "before, it read"}[property]
	return cmp.Or(peer, "expected"), peer == ""
}
