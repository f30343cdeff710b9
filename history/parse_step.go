package history

import (
	"cmp"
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

	// setForm is an opening brace that no key of a JSON object follows.
	setForm = regexp.MustCompile(`^\{\s*(?:[^"\s]|$|"(?:[^"\\]|\\.)*(?:$|"\s*(?:[^:\s]|$)))`)

	// The kinds here are examples: each type has its own.
	verbWords = []string{"add", "remove", "removeWins", "send", "merge", "deliver", "flush", "restart", "expect"}
)

func (p *scheduleParser) parseStep(first word, s *scanner) error {
	if len(p.schedule.Steps) == maxScheduleSteps {
		return fmt.Errorf("the schedule has more steps than the limit of %d", maxScheduleSteps)
	}
	replica, err := p.replica(first.text)
	if err != nil {
		return err
	}
	if !s.more() {
		return fmt.Errorf("%s needs a verb: %s", ReplicaName(replica), strings.Join(verbWords, ", "))
	}
	step := Step{Replica: replica, Line: p.line}
	verb, err := s.word()
	if err == nil && verb.is("expect") && s.more() && !setForm.MatchString(s.rest) {
		step.Value, err = s.value()
	}
	args, argsErr := s.words()
	if err = cmp.Or(err, argsErr); err != nil {
		return err
	}
	switch strings.ToLower(verb.text) {
	case "send":
		step.Verb = Send
		step.Snapshot, err = p.newSnapshot(args)
	case "merge":
		step.Verb = Merge
		err = p.parseMerge(&step, args)
	case "deliver":
		step.Verb = Deliver
		step.Messages, err = p.messages(args)
	case "restart", "flush":
		if step.Verb = Restart; strings.EqualFold(verb.text, "flush") {
			step.Verb = Flush
		}
		if len(args) > 0 {
			err = fmt.Errorf("unexpected %q after %s", clip(args[0].text), verb.text)
		}
	case "expect":
		if step.Verb = Expect; step.Value == "" {
			step.Elements, err = p.elements(args)
		} else if len(args) > 0 {
			err = fmt.Errorf("unexpected %q after the value", clip(args[0].text))
		}
	default:
		err = p.parseUpdate(&step, append([]word{verb}, args...))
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

// parseUpdate takes any words, since only a type knows its updates.
func (p *scheduleParser) parseUpdate(step *Step, words []word) (err error) {
	if last := len(words) - 1; last > 1 && words[last-1].is("at") {
		if step.Time, err = wholeNumber("a time", words[last].text, maxScheduleTime); err != nil {
			return err
		}
		words = words[:last-1]
	}
	names := make([]string, len(words))
	for i, w := range words {
		if w.isMark() {
			return fmt.Errorf("unexpected %q in an update: put a word in quotes if it holds spaces or punctuation", w.text)
		} else if names[i], err = p.name(w); err != nil {
			return err
		}
	}
	if step.Kind, step.Args = names[0], names[1:]; len(step.Args) == 1 && kindForm.MatchString(step.Kind) {
		step.Element, step.Args = step.Args[0], nil
	}
	return nil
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
		return nil, errors.New("expect takes one set in braces, such as {} or {a, b}, or a JSON value")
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
