package history

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Value is what a replica of any type but a set reads: JSON in one canonical
// form, so that equal values are equal strings. Make one with [ParseValue].
//
// Keys are sorted, 1.0 is 1, and whatever a terminal would not show, or an editor
// might compose, is an escape. No number is rounded, and half of a surrogate
// pair is kept.
type Value string

// The limits of a value, which docs/types.md states.
const (
	maxValueBytes = 512 << 10
	maxValueDepth = 500
)

var errValueTooLarge = fmt.Errorf("the value is too large: the limit is %d KiB of JSON", maxValueBytes>>10)

// ParseValue reads one JSON value.
func ParseValue(text []byte) (Value, error) {
	r := valueReader{rest: string(text)}
	value, err := r.value(0)
	if r.skipSpace(); err == nil && r.rest != "" {
		err = errNotJSON
	}
	return Value(value), err
}

var errNotJSON = errors.New("the value is not JSON")

// valueReader exists because encoding/json rounds numbers, repairs strings and
// drops repeated keys, each of which could make two different values equal.
type valueReader struct{ rest string }

func (r *valueReader) skipSpace() { r.rest = strings.TrimLeft(r.rest, " \t\r\n") }

func (r *valueReader) takes(token string) (found bool) {
	r.skipSpace()
	r.rest, found = strings.CutPrefix(r.rest, token)
	return found
}

func (r *valueReader) value(depth int) (text string, err error) {
	switch {
	case depth > maxValueDepth:
		return "", fmt.Errorf("the value is too deep: the limit is %d levels", maxValueDepth)
	case r.takes(`"`):
		text, err = r.string()
	case r.takes("["):
		var items []string
		items, err = r.items("]", func() (string, error) { return r.value(depth + 1) })
		text = "[" + strings.Join(items, ",") + "]"
	case r.takes("{"):
		text, err = r.object(depth)
	default:
		text, err = r.scalar()
	}
	if err == nil && len(text) > maxValueBytes {
		err = errValueTooLarge
	}
	return text, err
}

func (r *valueReader) items(end string, item func() (string, error)) (items []string, err error) {
	for size := 0; !r.takes(end); {
		if items != nil && !r.takes(",") {
			return nil, errNotJSON
		}
		next, err := item()
		if err != nil {
			return nil, err
		}
		if items, size = append(items, next), size+len(next); size > maxValueBytes {
			return nil, errValueTooLarge
		}
	}
	return items, nil
}

func (r *valueReader) object(depth int) (string, error) {
	keys := map[string]bool{}
	members, err := r.items("}", func() (string, error) {
		if !r.takes(`"`) {
			return "", errNotJSON
		}
		key, err := r.string()
		if err != nil || !r.takes(":") {
			return "", errNotJSON
		} else if keys[key] {
			return "", fmt.Errorf("the value has an object with the key %s twice", clip(key))
		}
		keys[key] = true
		value, err := r.value(depth + 1)
		return key + ":" + value, err
	})
	slices.Sort(members)
	return "{" + strings.Join(members, ",") + "}", err
}

// string reads what follows an opening quote.
func (r *valueReader) string() (string, error) {
	for text := []byte{'"'}; ; {
		c, escaped, ok := r.character()
		if next := *r; ok && utf16.IsSurrogate(c) {
			if low, _, _ := next.character(); utf16.DecodeRune(c, low) != utf8.RuneError {
				c, *r = utf16.DecodeRune(c, low), next
			}
		}
		switch {
		case !ok:
			return "", errNotJSON
		case c == '"' && !escaped:
			return escapeComposable(string(append(text, '"'))), nil
		case c == '"' || c == '\\':
			text = append(text, '\\', byte(c))
		case c == '\n':
			text = append(text, `\n`...)
		case strconv.IsPrint(c) && c != utf8.RuneError:
			text = utf8.AppendRune(text, c)
		default:
			text = appendCode(text, c)
		}
	}
}

func appendCode(text []byte, c rune) []byte {
	if high, low := utf16.EncodeRune(c); c > 0xffff {
		return fmt.Appendf(text, `\u%04x\u%04x`, high, low)
	}
	return fmt.Appendf(text, `\u%04x`, c)
}

// escapeComposable keeps "e" with an accent apart from "é", to the eye and in a schedule.
func escapeComposable(text string) string {
	if norm.NFC.IsNormalString(text) {
		return text
	}
	var escaped []byte
	for _, c := range text {
		if alone := string(c); norm.NFC.PropertiesString(alone).BoundaryBefore() && norm.NFC.IsNormalString(alone) {
			escaped = append(escaped, alone...)
		} else {
			escaped = appendCode(escaped, c)
		}
	}
	return string(escaped)
}

// character reads one character of a string. A byte that is not UTF-8 becomes
// half of a surrogate pair, as in Python, which keeps it apart from all others.
func (r *valueReader) character() (c rune, escaped, ok bool) {
	c, size := utf8.DecodeRuneInString(r.rest)
	switch {
	case size == 0 || c < ' ':
		return 0, false, false
	case c == utf8.RuneError && size == 1:
		c = 0xdc00 + rune(r.rest[0])
	case strings.HasPrefix(r.rest, `\u`) && len(r.rest) >= 6:
		unit, err := strconv.ParseUint(r.rest[2:6], 16, 16)
		r.rest = r.rest[6:]
		return rune(unit), true, err == nil
	case c == '\\':
		at := strings.IndexAny(`"\/bfnrt`, r.rest[1:min(2, len(r.rest))])
		if at < 0 {
			return 0, false, false
		}
		c, size, escaped = rune("\"\\/\b\f\n\r\t"[at]), 2, true
	}
	r.rest = r.rest[size:]
	return c, escaped, true
}

var numberForm = regexp.MustCompile(`^(-?)(0|[1-9][0-9]*)(?:\.([0-9]+))?(?:[eE]([-+]?[0-9]+))?`)

func (r *valueReader) scalar() (string, error) {
	for _, word := range []string{"null", "true", "false"} {
		if r.takes(word) {
			return word, nil
		}
	}
	parts := numberForm.FindStringSubmatch(r.rest)
	if parts == nil {
		return "", errNotJSON
	}
	r.rest = r.rest[len(parts[0]):]
	exponent, _ := strconv.ParseInt(parts[4], 10, 32) // 0 if there is none, and clamped if it is huge
	digits := strings.TrimLeft(parts[2]+parts[3], "0")
	// point is where the decimal point lies among the digits.
	sign, point := parts[1], len(digits)-len(parts[3])+int(exponent)
	const longestPlain, farthestPoint = 21, 1e9
	switch digits = strings.TrimRight(digits, "0"); {
	case digits == "":
		return "0", nil
	case point > farthestPoint || point < -farthestPoint:
		return "", errors.New("the value has a number whose exponent is too large")
	case point > longestPlain || point < -longestPlain:
		return sign + strings.TrimSuffix(digits[:1]+"."+digits[1:], ".") + "e" + strconv.Itoa(point-1), nil
	case point <= 0:
		return sign + "0." + strings.Repeat("0", -point) + digits, nil
	case point < len(digits):
		return sign + digits[:point] + "." + digits[point:], nil
	}
	return sign + digits + strings.Repeat("0", point-len(digits)), nil
}
