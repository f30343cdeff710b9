package history

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	replicaForm = regexp.MustCompile(`^[rR][0-9]+$`)
	tagForm     = regexp.MustCompile(`^([rR][0-9]+)\.([0-9]+)$`)
	kindForm    = regexp.MustCompile(`^(?i:add|remove)[A-Za-z0-9_-]*$`)

	// The kinds here only serve suggestions: each specification has its own.
	verbWords = []string{"add", "remove", "removeWins", "send", "merge", "deliver", "restart", "expect"}
)

func (p *scheduleParser) parseStep(first word, s *scanner) error {
	if len(p.schedule.Steps) == maxScheduleSteps {
		return fmt.Errorf("the schedule has more steps than the limit of %d", maxScheduleSteps)
	}
	replica, err := p.replica(first.text)
	if err != nil {
		return err
	}
	words, err := s.words()
	if err != nil {
		return err
	}
	if len(words) == 0 {
		return fmt.Errorf("%s needs a verb: %s", ReplicaName(replica), strings.Join(verbWords, ", "))
	}
	step := Step{Replica: replica, Line: p.line}
	verb, args := words[0].text, words[1:]
	switch strings.ToLower(verb) {
	case "send":
		step.Verb = Send
		step.Snapshot, err = p.newSnapshot(args)
	case "merge":
		step.Verb = Merge
		err = p.parseMerge(&step, args)
	case "deliver":
		step.Verb = Deliver
		step.Messages, err = p.messages(args)
	case "restart":
		step.Verb = Restart
		if len(args) > 0 {
			err = fmt.Errorf("unexpected %q after restart", clip(args[0].text))
		}
	case "expect":
		step.Verb = Expect
		step.Elements, err = p.elements(args)
	default:
		if !kindForm.MatchString(verb) {
			return Unknown("verb", clip(verb), verbWords)
		}
		step.Verb, step.Kind = Apply, verb
		err = p.parseUpdate(&step, args)
	}
	p.schedule.Steps = append(p.schedule.Steps, step)
	return err
}

// replica takes a name that matches replicaForm.
func (p *scheduleParser) replica(name string) (int, error) {
	n, err := wholeNumber("a replica's number", name[1:], maxScheduleReplicas)
	if err != nil {
		return 0, err
	}
	if declared := p.schedule.Replicas; declared != 0 && n > declared {
		return 0, fmt.Errorf(`there is no r%d: line %d says "replicas %d"`, n, p.headers["replicas"], declared)
	}
	return n - 1, nil
}

// soleName returns the only word of args, which a step like example needs.
func (p *scheduleParser) soleName(args []word, what, example string) (string, error) {
	switch {
	case len(args) == 0 || args[0].isMark():
		return "", fmt.Errorf("the step needs %s, as in %q", what, example)
	case len(args) > 1:
		return "", fmt.Errorf("unexpected %q after %q: a step takes one name, in quotes if it holds spaces or punctuation",
			clip(args[1].text), clip(args[0].text))
	}
	return p.name(args[0])
}

func (p *scheduleParser) parseUpdate(step *Step, args []word) (err error) {
	if len(args) > 1 && args[1].is("at") {
		if len(args) != 3 {
			return errors.New(`"at" takes one time, as in "r1 add a at 3"`)
		}
		if step.Time, err = wholeNumber("a time", args[2].text, maxScheduleTime); err != nil {
			return err
		}
		args = args[:1]
	}
	step.Element, err = p.soleName(args, "an element", "r1 add a")
	return err
}

func (p *scheduleParser) newSnapshot(args []word) (string, error) {
	name, err := p.soleName(args, "a name for the snapshot", "r1 send m1")
	if err != nil {
		return "", err
	}
	name = strings.ToLower(name)
	if name == "" || replicaForm.MatchString(name) || tagForm.MatchString(name) {
		return "", fmt.Errorf(`a snapshot cannot be named %q: write "r1 send m1", then "r2 merge m1" where it arrives`, clip(name))
	}
	if earlier, taken := p.snapshots[name]; taken {
		return "", fmt.Errorf("the snapshot %q was already sent on line %d: give each its own name", clip(name), earlier)
	}
	p.snapshots[name] = p.line
	return name, nil
}

func (p *scheduleParser) parseMerge(step *Step, args []word) error {
	name, err := p.soleName(args, "a replica or a snapshot", "r2 merge r1")
	switch {
	case err != nil:
	case name == "":
		err = errors.New("a snapshot's name cannot be empty")
	case tagForm.MatchString(name):
		err = fmt.Errorf(`%s names the message of an update, which takes "deliver", not "merge"`, clip(name))
	case replicaForm.MatchString(name):
		step.From, err = p.replica(name)
	default:
		step.Snapshot = strings.ToLower(name)
	}
	return err
}

func (p *scheduleParser) messages(args []word) ([]ID, error) {
	typed := joined(args, func(w word) string { return w.text }, " ")
	var ids []ID
	for tag := range strings.SplitSeq(typed, "+") {
		parts := tagForm.FindStringSubmatch(strings.TrimSpace(tag))
		if parts == nil {
			return nil, fmt.Errorf("deliver takes an update's tag such as r1.1, or joined deltas such as r1.1+r1.2, not %q", clip(typed))
		}
		replica, err := p.replica(parts[1])
		if err != nil {
			return nil, err
		}
		seq, err := wholeNumber("an update's number", parts[2], maxScheduleSteps)
		if err != nil {
			return nil, err
		}
		ids = append(ids, ID{Replica: replica, Seq: seq})
	}
	return ids, nil
}

func (p *scheduleParser) elements(args []word) ([]string, error) {
	if len(args) < 2 || !args[0].is("{") || !args[len(args)-1].is("}") {
		return nil, errors.New("expect takes one set in braces, such as {} or {a, b}")
	}
	elements := []string{}
	for i, w := range args[1 : len(args)-1] {
		switch wantName := i%2 == 0; {
		case wantName && w.isMark():
			return nil, fmt.Errorf("unexpected %q where an element should be", w.text)
		case wantName:
			name, err := p.name(w)
			if err != nil {
				return nil, err
			}
			elements = append(elements, name)
		case !w.is(","):
			return nil, fmt.Errorf("unexpected %q in the set: put commas between elements, and quotes around one with spaces", clip(w.text))
		}
	}
	slices.Sort(elements)
	for i := 1; i < len(elements); i++ {
		if elements[i] == elements[i-1] {
			return nil, fmt.Errorf("the set names %q twice", clip(elements[i]))
		}
	}
	return elements, nil
}
