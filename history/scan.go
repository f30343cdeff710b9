package history

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const replacementCharacter = "\uFFFD"

// closingQuotes maps each opening quote to those that end it. Word processors
// and chat programs put the curly ones in place of the straight ones.
var closingQuotes = map[rune]string{
	'"': `"`, '\'': "'", '“': "”“", '”': "”", '„': "“”", '‘': "’‘", '’': "’", '«': "»",
}

// scanner takes one line of a schedule apart.
type scanner struct{ rest string }

// word is a name, a keyword or one of the marks "{", "}" and ",".
type word struct {
	text   string
	quoted bool
	// escaped words are spelt out exactly, so their accents are left alone.
	escaped bool
}

func (w word) is(keyword string) bool {
	return !w.quoted && strings.EqualFold(w.text, keyword)
}

func (w word) isMark() bool { return w.is("{") || w.is("}") || w.is(",") }

// A byte-order mark turns up inside files that were joined together.
func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' }

func invisible(r rune) bool { return !strconv.IsPrint(r) }

func printable(s string) bool { return utf8.ValidString(s) && !strings.ContainsFunc(s, invisible) }

// more skips spaces and a comment, and reports whether the statement goes on.
func (s *scanner) more() bool {
	s.rest = strings.TrimLeftFunc(s.rest, isSpace)
	if strings.HasPrefix(s.rest, "#") {
		s.rest = ""
	}
	return s.rest != "" && s.rest[0] != ';'
}

// nextStatement moves to the next statement on the line, if there is one.
func (s *scanner) nextStatement() bool {
	for !s.more() {
		if s.rest == "" {
			return false
		}
		s.rest = s.rest[1:]
	}
	return true
}

// words reads the rest of the statement.
func (s *scanner) words() ([]word, error) {
	var words []word
	for s.more() {
		w, err := s.word()
		if err != nil {
			return nil, err
		}
		words = append(words, w)
	}
	return words, nil
}

func endsWord(r rune) bool { return isSpace(r) || strings.ContainsRune("{},;", r) }

func (s *scanner) atQuote() bool {
	first, _ := utf8.DecodeRuneInString(s.rest)
	return closingQuotes[first] != ""
}

// word reads one word. It may be called only after more returned true.
func (s *scanner) word() (word, error) {
	if s.atQuote() {
		return s.quoted()
	}
	end := strings.IndexFunc(s.rest, endsWord)
	if end < 0 {
		end = len(s.rest)
	}
	end = max(end, 1) // a mark is a word by itself
	text := s.rest[:end]
	s.rest = s.rest[end:]
	switch {
	case !printable(text):
		return word{}, fmt.Errorf("%q holds an invisible character: delete it, or quote the name", clip(text))
	case strings.Contains(text, "#"):
		return word{}, fmt.Errorf("%q holds a #: quote the name, or put a space before the comment", clip(text))
	case strings.ContainsAny(text, `"“”`):
		return word{}, fmt.Errorf("%q holds a quote: quote the whole name", clip(text))
	}
	return word{text: text}, nil
}

func (s *scanner) quoted() (word, error) {
	opening, size := utf8.DecodeRuneInString(s.rest)
	w := word{quoted: true}
	var text []byte
	for rest := s.rest[size:]; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		switch {
		case strings.ContainsRune(closingQuotes[opening], r):
			w.text, s.rest = string(text), rest[size:]
			if next, _ := utf8.DecodeRuneInString(s.rest); s.rest != "" && !endsWord(next) && next != '#' {
				return word{}, fmt.Errorf(`text follows the closing quote of %q: write a quote inside a name as \"`, clip(w.text))
			}
			return w, nil
		case r == '\\':
			var err error
			if text, rest, err = appendEscape(text, rest); err != nil {
				return word{}, err
			}
			w.escaped = true
		default:
			text, rest = append(text, rest[:size]...), rest[size:]
		}
	}
	return word{}, fmt.Errorf("the quote %c is never closed", opening)
}

func appendEscape(text []byte, rest string) ([]byte, string, error) {
	if strings.HasPrefix(rest, `\'`) {
		return append(text, '\''), rest[2:], nil
	}
	r, multibyte, tail, err := strconv.UnquoteChar(rest, '"')
	if err != nil {
		return nil, "", errors.New(`a backslash in quotes must begin an escape such as \\, \", \n or \u00e9`)
	}
	if multibyte {
		return utf8.AppendRune(text, r), tail, nil
	}
	return append(text, byte(r)), tail, nil
}

// value reads one JSON value. As in names, accents are composed unless they are escapes.
func (s *scanner) value() (value Value, err error) {
	r := valueReader{s.rest}
	if _, err = r.value(0); err == nil {
		value, err = ParseValue(norm.NFC.Bytes([]byte(strings.TrimSuffix(s.rest, r.rest))))
	}
	if s.rest = r.rest; errors.Is(err, errNotJSON) {
		err = errors.New(`expect takes a set in braces, such as {a, b}, or JSON in straight quotes, such as 3, "text" or {"a": [1]}`)
	}
	return value, err
}

// phrase reads the rest of the statement as one value: a quoted word, or bare
// text in which a shell's quotes are kept for whoever runs it.
func (s *scanner) phrase() (string, error) {
	if s.atQuote() {
		w, err := s.quoted()
		if err == nil && s.more() {
			err = errors.New("text follows the quoted value: quote all of it or none of it")
		}
		return w.text, err
	}
	var parts []string
	for s.more() {
		part, err := s.shellWord()
		if err != nil {
			return "", err
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " "), nil
}

// shellWord reads up to a space or ";" outside quotes, and keeps it as typed.
func (s *scanner) shellWord() (string, error) {
	var opening rune
	escaped := false
	end := len(s.rest)
	for i, r := range s.rest {
		if opening == 0 && !escaped && (isSpace(r) || r == ';') {
			end = i
			break
		}
		switch {
		case escaped:
			escaped = false
		case r == '\\' && opening != '\'':
			escaped = true
		case opening != 0:
			if r == opening {
				opening = 0
			}
		case r == '"' || r == '\'':
			opening = r
		case r == '“' || r == '‘' || r == '„':
			return "", fmt.Errorf(`the curly quote %c does not group the words of a command: use "`, r)
		}
	}
	if opening != 0 {
		return "", fmt.Errorf("the quote %c is never closed", opening)
	}
	if escaped {
		return "", errors.New("the value ends in a backslash: a header cannot go on to the next line")
	}
	part := s.rest[:end]
	s.rest = s.rest[end:]
	return part, nil
}

// clip keeps a message short whatever the file holds.
func clip(s string) string {
	const most = 40
	if short := fmt.Sprintf("%.*s", most, s); short != s {
		return short + "…"
	}
	return s
}
