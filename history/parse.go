package history

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// The limits of a schedule, which docs/schedules.md states.
const (
	maxScheduleBytes    = 8 << 20
	maxScheduleLine     = 1 << 20
	maxScheduleSteps    = 100_000
	maxScheduleReplicas = 64
	maxScheduleTime     = 1_000_000_000
)

var headerWords = []string{"set", "spec", "network", "property", "replicas", "duplicates"}

// ParseSchedule reads a schedule. An error is one line, "file:line: cause".
//
// It checks the form alone, not whether the steps are possible. Kinds stay as
// typed; networks, properties and snapshots are put in lower case; the
// elements of an expect are sorted.
func ParseSchedule(file string, r io.Reader) (Schedule, error) {
	label := file
	if !printable(file) {
		label = strconv.Quote(file)
	}
	content, err := readSchedule(r)
	if err != nil {
		return Schedule{}, fmt.Errorf("%s: %w", label, err)
	}
	p := scheduleParser{
		schedule: Schedule{File: file},
		headers:  map[string]int{}, snapshots: map[string]int{}, spellings: map[string]spelling{},
	}
	for line := range strings.SplitSeq(content, "\n") {
		p.line++
		if err := p.parseLine(line); err != nil {
			return Schedule{}, fmt.Errorf("%s:%d: %w", label, p.line, err)
		}
	}
	if len(p.headers) == 0 && len(p.schedule.Steps) == 0 {
		return Schedule{}, fmt.Errorf("%s: the schedule is empty", label)
	}
	return p.schedule, nil
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n")

func readSchedule(r io.Reader) (string, error) {
	tooLarge := fmt.Errorf("the schedule is larger than the limit of %d MiB", maxScheduleBytes>>20)
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Size() > maxScheduleBytes {
			return "", tooLarge
		}
	}
	raw, err := io.ReadAll(io.LimitReader(r, maxScheduleBytes+1))
	if err != nil {
		return "", err
	}
	if len(raw) > maxScheduleBytes {
		return "", tooLarge
	}
	decoded, err := io.ReadAll(DecodeText(bytes.NewReader(raw)))
	const dosEndOfFile = "\x1a"
	return lineEnds.Replace(strings.TrimSuffix(string(decoded), dosEndOfFile)), err
}

type scheduleParser struct {
	schedule Schedule
	line     int
	// headers and snapshots hold the line that gave each.
	headers   map[string]int
	snapshots map[string]int
	// spellings holds the first spelling of each name, by its composed form.
	spellings map[string]spelling
}

type spelling struct {
	text string
	line int
	// recomposed is true if the name was changed by composing its accents.
	recomposed bool
}

func (p *scheduleParser) parseLine(line string) error {
	switch {
	case len(line) > maxScheduleLine:
		return fmt.Errorf("the line is longer than the limit of %d MiB", maxScheduleLine>>20)
	case strings.Contains(line, "\x00"):
		return errors.New("the line holds a zero byte, so this is not a text file")
	case !utf8.ValidString(line):
		return errors.New("the line is not valid UTF-8: save the file as UTF-8")
	case strings.Contains(line, replacementCharacter):
		return errors.New("the line holds U+FFFD, the mark of a character lost in a change of encoding: type it again")
	}
	s := &scanner{rest: line}
	for s.nextStatement() {
		if err := p.parseStatement(s); err != nil {
			return err
		}
	}
	return nil
}

func (p *scheduleParser) parseStatement(s *scanner) error {
	first, err := s.word()
	if err != nil {
		return err
	}
	if replicaForm.MatchString(first.text) {
		return p.parseStep(first, s)
	}
	keyword := strings.ToLower(first.text)
	switch {
	case slices.Contains(headerWords, keyword):
		return p.parseHeader(keyword, s)
	case len(p.schedule.Steps) > 0 || kindForm.MatchString(keyword) || slices.Contains(verbWords, keyword):
		return fmt.Errorf("a step begins with a replica such as r1, not %q", clip(first.text))
	}
	return Unknown("first word", clip(first.text), slices.Concat(headerWords, []string{"or a replica such as r1"}))
}

func (p *scheduleParser) parseHeader(keyword string, s *scanner) (err error) {
	if earlier, repeated := p.headers[keyword]; repeated {
		return fmt.Errorf("the header %q was already given on line %d", keyword, earlier)
	}
	if len(p.schedule.Steps) > 0 {
		return fmt.Errorf("the header %q must come before the first step, which is on line %d", keyword, p.schedule.Steps[0].Line)
	}
	p.headers[keyword] = p.line
	hasValue := s.more()
	switch {
	case keyword == "duplicates" && hasValue:
		return errors.New(`the header "duplicates" takes no value: leave it out to turn it off`)
	case keyword == "duplicates":
		p.schedule.Duplicates = true
	case !hasValue:
		return missingValue(keyword)
	case keyword == "set":
		p.schedule.Set, err = headerPhrase(keyword, s)
	case keyword == "spec":
		p.schedule.Spec, err = headerPhrase(keyword, s)
	default:
		return p.parseHeaderWords(keyword, s)
	}
	return err
}

func missingValue(keyword string) error {
	return fmt.Errorf("the header %q needs a value", keyword)
}

func headerPhrase(keyword string, s *scanner) (string, error) {
	value, err := s.phrase()
	if err == nil && value == "" {
		err = missingValue(keyword)
	}
	return value, err
}

func (p *scheduleParser) parseHeaderWords(keyword string, s *scanner) error {
	words, err := s.words()
	if err != nil {
		return err
	}
	var values []string
	for _, w := range words {
		if !w.is(",") {
			values = append(values, strings.ToLower(w.text))
		}
	}
	switch {
	case len(values) == 0 || slices.Contains(values, ""):
		return missingValue(keyword)
	case keyword == "property":
		p.schedule.Properties = values
	case len(values) > 1:
		return fmt.Errorf("the header %q takes one value, not %d", keyword, len(values))
	case keyword == "network":
		p.schedule.Network = values[0]
	default:
		p.schedule.Replicas, err = wholeNumber("the number of replicas", values[0], maxScheduleReplicas)
	}
	return err
}

func wholeNumber(what, digits string, most int) (int, error) {
	n, err := strconv.Atoi(digits)
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("%s must be a whole number from 1 to %d, not %q", what, most, clip(digits))
	}
	return n, nil
}

// name composes the accents of a name as typed, since editors differ in how
// they store them. Two spellings in one file may be meant as one name or as
// two, so they are refused unless escapes tell them apart.
func (p *scheduleParser) name(w word) (string, error) {
	composed := norm.NFC.String(w.text)
	this := spelling{text: w.text, line: p.line, recomposed: !w.escaped && composed != w.text}
	earlier, known := p.spellings[composed]
	if known && (earlier.recomposed != this.recomposed || this.recomposed && earlier.text != this.text) {
		return "", fmt.Errorf("%+q looks like %+q on line %d but is spelt differently: use one spelling, or these escapes for two names",
			clip(this.text), clip(earlier.text), earlier.line)
	}
	if !known {
		p.spellings[composed] = this
	}
	if this.recomposed {
		return composed, nil
	}
	return w.text, nil
}
