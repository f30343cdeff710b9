package entry

import (
	"errors"
	"slices"
)

// Jepsen's history.txt has an operation on each line, in columns of EDN. A
// fifth column may hold an error as free text, line breaks and all.

var (
	columnNames = []string{"process", "type", "f", "value"}
	rowTypes    = []string{":invoke", ":ok", ":fail", ":info"}
	errRow      = errors.New("expected a line of Jepsen's history.txt, which has a process, a type such as :ok, a function and a value")
)

// row reads a line as a map from columnNames. It finds none in a line that
// carries on the error of the row above.
func (r *Reader) row() (found bool, err error) {
	r.nodes = append(r.nodes, node{kind: mapKind})
	for i, name := range columnNames {
		from := len(r.text)
		r.text = append(r.text, name...)
		r.leaf(keywordKind, from)
		r.skipBlanks()
		switch from = len(r.text); {
		case i < 2:
			// Free text need not be EDN, so parse none until the type has been seen.
			word := r.word(edn)
			if len(word) == 0 || i == 1 && !r.isRowType(word) {
				return false, r.skipErrorText()
			}
			r.leaf(r.kindOf(word), from)
		case r.atLineEnd():
			return false, errors.New("the line is cut off: it lacks its function or its value")
		default:
			if err := r.value(2); err != nil {
				return false, err
			}
		}
	}
	r.nodes[0].next = int32(len(r.nodes))
	r.skipBlanks()
	r.inError = !r.atLineEnd()
	r.skipLine()
	return true, nil
}

// isRowType takes any keyword that follows a process's number, so that a misspelt type cannot pass for error text.
func (r *Reader) isRowType(word []byte) bool {
	const process = 2 // after the map and its first key
	return slices.Contains(rowTypes, string(word)) || r.inError && word[0] == ':' && r.nodes[process].kind == numberKind
}

func (r *Reader) skipErrorText() error {
	switch {
	case r.peek() == end && !r.inError:
		return errCutOff
	case !r.inError:
		return errRow
	}
	r.skipLine()
	return nil
}

func (r *Reader) skipBlanks() {
	for r.peek() == ' ' || r.peek() == '\t' {
		r.take()
	}
}
