// Package entry reads a recorded history as a stream of maps, in JSON or EDN,
// that stand one after another or inside one vector, or as the rows of
// Jepsen's history.txt.
//
// An audit must not misread, so unlike the usual decoders it keeps numbers
// exact, repairs no text, notices repeated keys and knows each entry's line.
package entry

import (
	"errors"
	"fmt"
	"io"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/budget"
	"github.com/crdtcheck/crdtcheck/history"
)

// notation is settled by the file's first entry: only JSON quotes a key, and
// only a row begins with a process.
type notation uint8

const (
	undecided notation = iota
	json
	edn
	columns
)

// Reader reads the entries of one file.
type Reader struct {
	input
	// Memory pays for the reader's buffers, and for what its callers keep.
	Memory   *budget.Budget
	file     string
	notation notation

	entries    int
	entryLine  int // where the latest entry begins
	endLine    int // and where it ends
	closer     int // the bracket that ends the vector around the entries, or 0
	vectorLine int
	inError    bool // the latest row ends in an error's text
	peeked     bool // the present entry has yet to be visited

	// The present entry. The slices are reused, so reading allocates nothing.
	nodes []node
	text  []byte
	key   []byte // of an element
	paid  int    // for these three
}

// NewReader returns a reader whose errors begin with file and a line number.
func NewReader(file string, from io.Reader, memory *budget.Budget) *Reader {
	return &Reader{
		input:  input{from: history.DecodeText(from), buffer: make([]byte, 0, 32<<10), start: -1, line: 1, lastCR: -1},
		Memory: memory,
		file:   file,
	}
}

// Line is the line on which the latest entry begins.
func (r *Reader) Line() int { return r.entryLine }

// Peek calls visit with the first entry, and leaves that for Each as well.
func (r *Reader) Peek(visit func(Value) error) error {
	_, err := r.visitNext(visit)
	r.peeked = true
	return err
}

// Each calls visit with every entry, which is valid during that call only.
// It stops at the first error, and adds the file and the line to it.
func (r *Reader) Each(visit func(Value) error) error {
	for {
		if found, err := r.visitNext(visit); err != nil || !found {
			return err
		}
	}
}

// At adds the file and a line to err.
func (r *Reader) At(line int, err error) error { return fmt.Errorf("%s:%d: %w", r.file, line, err) }

func (r *Reader) visitNext(visit func(Value) error) (found bool, err error) {
	if found, r.peeked = r.peeked, false; !found {
		found, err = r.next()
	}
	// Input that failed looks cut off to the parser, so its error comes first.
	if r.err != nil && !errors.Is(r.err, io.EOF) {
		err = r.err
	}
	if err == nil && found {
		err = visit(Value{r, 0})
	}
	switch {
	case err != nil:
		return false, r.At(r.entryLine, err)
	case r.entries == 0:
		return false, r.At(1, errors.New("the file is empty: it holds no entry to audit"))
	}
	return found, nil
}

func (r *Reader) next() (found bool, err error) {
	for {
		r.start, r.nodes, r.text = -1, r.nodes[:0], r.text[:0]
		r.skipSpace(edn)
		r.start, r.entryLine = r.offset(), r.line
		switch c := r.peek(); {
		case c == byteOrderMark[0] && !r.inError:
			err = r.innerMark()
		case c != end && r.notation == columns, r.notation == undecided && r.closer == 0 && (c == ':' || isDigit(byte(c))):
			r.notation = columns
			if found, err = r.row(); found || err != nil {
				return true, r.finish(err)
			}
		case c == '{':
			return true, r.finish(r.value(1))
		case c == end && r.closer != 0:
			r.entryLine = max(r.vectorLine, r.endLine)
			return false, fmt.Errorf("the file is cut off: the vector that begins on line %d lacks its closing %c", r.vectorLine, r.closer)
		case c == end:
			return false, nil
		case r.closer == 0 && (c == '[' || c == '('):
			r.closer, r.vectorLine = closers[r.take()], r.line
		case r.closer != 0 && c == r.closer:
			r.take()
			r.closer = 0
		case c == '#' && r.notation != json:
			err = r.prefix()
		default:
			err = notAnEntry(c)
		}
		if err != nil {
			return false, err
		}
	}
}

// finish holds an entry to the limits, given the error from reading it.
func (r *Reader) finish(err error) error {
	if r.entries++; r.entries > MaxEntries {
		return fmt.Errorf("the file has more entries than the limit of %d", MaxEntries)
	}
	switch {
	case r.entryTooLong():
		return errEntrySize
	case err != nil && r.line > r.entryLine && !errors.Is(err, errCutOff):
		return fmt.Errorf("the entry that begins here is cut off or malformed: on line %d, %w", r.line, err)
	case err != nil:
		return err
	}
	const nodeSize = 16
	paid := r.paid
	r.endLine, r.paid = r.line, nodeSize*cap(r.nodes)+cap(r.text)+cap(r.key)
	return r.Memory.Spend(r.paid - paid)
}

// prefix skips the tag of a record, or a discarded value.
func (r *Reader) prefix() error {
	r.take()
	if r.peek() == '_' {
		r.take()
		return r.value(1)
	}
	if !isLetter(r.peek()) {
		return notAnEntry('#')
	}
	r.word(edn)
	r.skipSpace(edn)
	if c := r.peek(); c != '{' && c != '[' {
		return r.unexpected("the fields of a tagged record")
	}
	return nil
}

var byteOrderMark = [...]int{0xEF, 0xBB, 0xBF}

// innerMark skips the byte-order mark that joining two files leaves inside.
func (r *Reader) innerMark() error {
	for _, want := range byteOrderMark {
		if r.take() != want {
			return notAnEntry(byteOrderMark[0])
		}
	}
	return nil
}

func notAnEntry(c int) error {
	return fmt.Errorf("expected a JSON object or an EDN map, found %s", describeByte(c))
}
