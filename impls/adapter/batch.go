package adapter

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// A search asks the same few things over and over, and gets the same few answers. In a
// batch each is written out once, and after that only its number travels.

const (
	mostPerLine = 1024
	// entryBytes is roughly what an entry of a table costs besides its text.
	entryBytes = 200
)

// tableBytes bounds both tables together. It is a variable for the sake of tests.
var tableBytes = 64 << 20

// batcher holds the checker's copy of the two tables.
type batcher struct {
	requests map[string]int
	// bare holds, by verb, one more than the number of a request that has no other field.
	bare    [len(verbs)]int
	answers []answer
	bytes   int
	// perLine keeps the calls of one line well within the time that one call may take.
	perLine int

	request, triples []byte
	numbers          numbers
}

// answer is one that the adapter has defined, and what it means for each verb that it was given to.
type answer struct {
	text     []byte
	meanings []meaning
}

type meaning struct {
	verb            impls.Verb
	valued, refused bool
	elements        []string
	value           history.Value
	broken          string
	message         any
	dump            []byte
	err             error
}

func (s *session) sendBatches() error {
	b, lines := &s.batcher, 0
	perLine := max(b.perLine, 1)
	for calls := range slices.Chunk(s.asked, perLine) {
		var err error
		if s.requests, err = b.appendLine(s.requests, calls, &s.info, lines == 0 && b.bytes > tableBytes); err != nil {
			s.broken = s.errorf("cannot be sent a request: %w", err) // the tables no longer agree
			return s.broken
		}
		lines++
	}
	waiting, began := s.asked, time.Now()
	s.broken = s.exchange(lines, func(line []byte) error {
		calls := waiting[:min(perLine, len(waiting))]
		waiting = waiting[len(calls):]
		return b.parseLine(line, calls, s.info.answerStyle())
	})
	// Calls get dearer as states grow, so a line gets only a small share of the timeout, and lengthens by steps.
	const share, step = 100, 4
	if b.perLine = min(step*perLine, mostPerLine); s.callTimeout > 0 {
		each := max(time.Since(began)/time.Duration(len(s.asked)), 1)
		b.perLine = int(min(time.Duration(b.perLine), s.callTimeout/share/each))
	}
	return s.broken
}

func (b *batcher) appendLine(line []byte, calls []*impls.Call, h *hello, forget bool) ([]byte, error) {
	line = append(line, `{"do":"batch"`...)
	if forget {
		line = append(line, `,"forget":true`...)
	}
	if forget || b.requests == nil {
		*b = batcher{requests: map[string]int{}, perLine: b.perLine}
	}
	known := len(b.requests)
	b.triples = b.triples[:0]
	for _, c := range calls {
		number := b.bare[c.Do%impls.Verb(len(verbs))] - 1
		if number < 0 || c.Ordered && c.Do == impls.DoDump {
			var err error
			if b.request, err = h.appendRequest(b.request[:0], c); err != nil {
				return nil, err
			}
			var defined bool
			if number, defined = b.requests[string(b.request)]; !defined {
				if number = len(b.requests); number == known {
					line = append(append(line, `,"define":[`...), b.request...)
				} else {
					line = append(append(line, ','), b.request...)
				}
				b.requests[string(b.request)], b.bytes = number, b.bytes+entryBytes+len(b.request)
			}
			if !bytes.ContainsRune(b.request, ',') {
				b.bare[c.Do] = number + 1
			}
		}
		b.triples = appendInt(appendInt(appendInt(b.triples, ",", number), ",", c.Handle), ",", c.From)
	}
	if len(b.requests) > known {
		line = append(line, ']')
	}
	return append(append(append(line, `,"calls":[`...), b.triples[1:]...), "]}\n"...), nil
}

// parseLine fills in the results of the calls. An error means that the line is no answer to them.
func (b *batcher) parseLine(line []byte, calls []*impls.Call, style impls.Style) error {
	if plain, ok := bytes.CutPrefix(line, []byte(`{"answers":`)); !ok || !bytes.HasSuffix(plain, []byte("}")) || !b.numbers.parse(plain[:len(plain)-1]) {
		if err := b.parseAnyLine(line); err != nil {
			return err
		}
	}
	if len(b.numbers) != len(calls) {
		return fmt.Errorf("answered a batch of %d calls with %d answers", len(calls), len(b.numbers))
	}
	for i, number := range b.numbers {
		if number >= len(b.answers) {
			return fmt.Errorf("answered a batch with the number %d, which it has not defined", number)
		}
		if err := b.answers[number].give(calls[i], style); err != nil {
			return err
		}
	}
	return nil
}

func (b *batcher) parseAnyLine(line []byte) error {
	fields, err := parseObject(line)
	if err != nil {
		return err
	}
	var defined []json.RawMessage
	if raw := fields["define"]; raw != nil && json.Unmarshal(raw, &defined) != nil {
		return errors.New(`answered a batch with a "define" that is not an array`)
	}
	for _, text := range defined {
		b.answers, b.bytes = append(b.answers, answer{text: text}), b.bytes+entryBytes+2*len(text)
	}
	if !b.numbers.parse(fields["answers"]) {
		return errors.New(`answered a batch without an array of whole numbers in "answers"` + debugHint)
	}
	return nil
}

// give fills in the results of c, and reads the text only the first time for each verb.
func (a *answer) give(c *impls.Call, style impls.Style) error {
	for i := range a.meanings {
		if m := &a.meanings[i]; m.verb == c.Do && m.valued == c.Valued {
			c.Refused, c.Elements, c.Value, c.Broken, c.Dump, c.Err = m.refused, m.elements, m.value, m.broken, append(c.Dump[:0], m.dump...), m.err
			if givesMessage(c.Do) {
				c.Message = m.message
			}
			return nil
		}
	}
	if err := parseAnswer(a.text, c, style); err != nil {
		return err
	}
	a.meanings = append(a.meanings, meaning{c.Do, c.Valued, c.Refused, c.Elements, c.Value, c.Broken, c.Message, bytes.Clone(c.Dump), c.Err})
	return nil
}

func givesMessage(verb impls.Verb) bool {
	return verb == impls.DoUpdate || verb == impls.DoFlush || verb == impls.DoJoin || verb == impls.DoExport
}

// numbers is a JSON array of small whole numbers. Reading it by hand is several times faster.
type numbers []int

func (n *numbers) parse(text []byte) bool {
	const longest = 9
	*n = (*n)[:0]
	if len(text) < 2 || text[0] != '[' || text[len(text)-1] != ']' {
		return false
	}
	number, digits, ended := 0, 0, false
	for i, c := range text[1:] {
		switch {
		case '0' <= c && c <= '9' && !ended && digits < longest && (digits == 0 || number > 0):
			number, digits = 10*number+int(c-'0'), digits+1
		case c == ' ' || c == '\t' || c == '\r':
			ended = digits > 0
		case digits > 0 && (c == ',' || i == len(text)-2):
			*n = append(*n, number)
			number, digits, ended = 0, 0, false
		default:
			return false
		}
	}
	return true
}
