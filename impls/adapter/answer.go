package adapter

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

const debugHint = "; debug output belongs on standard error"

// selfContained is a fault that needs no excerpt of the exchange to be understood.
type selfContained struct{ error }

// opaque is an [impls.ErrOpaque] in the adapter's words.
type opaque string

func (o opaque) Error() string      { return string(o) }
func (opaque) Is(target error) bool { return target == impls.ErrOpaque }

// resultField names the field that the answer to a call must have, or is "".
func resultField(c *impls.Call, style impls.Style) string {
	switch verb := c.Do; {
	case verb == impls.DoRead && c.Valued:
		return "value"
	case verb == impls.DoRead:
		return "elements"
	case verb == impls.DoDump, verb == impls.DoShow, verb == impls.DoExport:
		return "state"
	case verb == impls.DoJoin, verb == impls.DoFlush, verb == impls.DoUpdate && style != impls.State:
		return "message"
	}
	return ""
}

// parseAnswer fills in the results of c. An error means that the line is no
// answer to c. The two commonest shapes skip the decoding of an object.
func parseAnswer(line []byte, c *impls.Call, style impls.Style) error {
	clearResults(c)
	field := resultField(c, style)
	if field == "" {
		if string(line) == "{}" {
			return nil
		}
	} else if value, ok := soleValue(line, field); ok {
		return storeResult(value, c)
	}
	return parseAnyAnswer(line, c, field)
}

func clearResults(c *impls.Call) {
	c.Refused, c.Elements, c.Dump, c.Err = false, nil, c.Dump[:0], nil
	if c.Value, c.Broken = "", ""; c.Do == impls.DoUpdate || c.Do == impls.DoFlush {
		c.Message = nil
	}
}

// soleValue returns VALUE if line is {"field":VALUE}.
func soleValue(line []byte, field string) ([]byte, bool) {
	start := len(field) + len(`{"":`)
	if len(line) <= start || string(line[:2]) != `{"` || string(line[2:start-2]) != field ||
		string(line[start-2:start]) != `":` || line[len(line)-1] != '}' {
		return nil, false
	}
	value := line[start : len(line)-1]
	return bytes.TrimSpace(value), json.Valid(value)
}

// parseAnyAnswer rejects every field that the request does not call for.
// Answers carry no id, so a stray line taken for one would shift all the rest.
func parseAnyAnswer(line []byte, c *impls.Call, field string) error {
	fields, err := parseObject(line)
	if err != nil {
		return err
	}
	verb := verbs[c.Do]
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		expected := name == "error" || name == field && field != "" || name == "refused" && c.Do == impls.DoUpdate ||
			name == "broken" && c.Do == impls.DoRead || name == "opaque" && (c.Do == impls.DoClone || c.Do == impls.DoDump || c.Do == impls.DoShow)
		// Typed languages write null for the fields that an answer leaves unused.
		known := slices.Contains([]string{"refused", "message", "elements", "state", "value", "broken"}, name)
		if expected || known && !present(fields[name]) {
			continue
		}
		hint := debugHint
		if name == "message" && c.Do == impls.DoUpdate {
			hint = `; hello gave the style "state", or listed "flush": an update gives a message only under "op" or "delta" without it`
		} else if c.Do == impls.DoRead && (name == "value" || name == "elements") {
			hint = `; a set is read as "elements", and any other type as "value"; hello tells which by its "spec", "kinds" or "updates"`
		} else if known {
			hint = ", which belongs to the answer of another request"
		}
		return fmt.Errorf(`answered %s with the unexpected field "%s"%s`, verb, excerpt([]byte(name)), hint)
	}
	if raw := fields["opaque"]; present(raw) {
		c.Err = opaque("cannot copy or identify a replica: " + printable(asText(raw)))
		return nil
	}
	if raw := fields["error"]; present(raw) {
		var text string
		if json.Unmarshal(raw, &text) != nil {
			return fmt.Errorf(`answered %s with an "error" that is not a string`, verb)
		}
		c.Err = errors.New(cmp.Or(text, "an error with no text"))
		return nil
	}
	if raw := fields["refused"]; raw != nil && json.Unmarshal(raw, &c.Refused) != nil {
		return errors.New(`answered update with a "refused" that is not true or false`)
	}
	switch raw := fields["broken"]; {
	case !present(raw) || string(raw) == "false":
	case string(raw) == "true":
		c.Broken = "no reason was given"
	case json.Unmarshal(raw, &c.Broken) != nil:
		return errors.New(`answered read with a "broken" that is not a string`)
	}
	switch {
	case field == "" || c.Refused:
		return nil
	case fields[field] != nil:
		return storeResult(fields[field], c)
	case c.Do == impls.DoFlush:
		return nil // there was nothing to send
	case c.Do == impls.DoUpdate:
		return errors.New(`answered update with neither "message" nor "refused", which op and delta sets must send`)
	}
	return fmt.Errorf("answered %s without %q, or wrote an extra line earlier", verb, field)
}

func parseObject(line []byte) (map[string]json.RawMessage, error) {
	var fields map[string]json.RawMessage
	err := json.Unmarshal(line, &fields)
	switch {
	case err == nil && fields != nil:
		return fields, nil
	case len(bytes.TrimSpace(line)) == 0:
		return nil, errors.New("wrote an empty line" + debugHint)
	case err != nil && strings.Contains(err.Error(), "exceeded max depth"):
		return nil, selfContained{errors.New("wrote JSON that is too deep to read")}
	case json.Valid(line):
		return nil, errors.New("wrote JSON that is not an object" + debugHint)
	case line[0] == '{':
		return nil, errors.New("wrote a line that is not JSON; each answer is one whole object on one line" + debugHint)
	}
	return nil, errors.New("wrote a line that is not JSON" + debugHint)
}

func present(value json.RawMessage) bool {
	return value != nil && string(value) != "null"
}

// storeResult copies value, valid JSON that the next read overwrites, into c.
func storeResult(value []byte, c *impls.Call) (err error) {
	switch c.Do {
	case impls.DoRead:
		if !c.Valued {
			c.Elements, err = parseElements(value)
		} else if c.Value, err = history.ParseValue(value); err != nil {
			err = selfContained{fmt.Errorf("answered read, but %w", err)}
		}
	case impls.DoDump:
		c.Dump = append(c.Dump, value...)
	case impls.DoShow:
		c.Dump = append(c.Dump, asText(value)...)
	default:
		var message bytes.Buffer
		err = json.Compact(&message, value)
		c.Message = json.RawMessage(message.Bytes())
		c.Dump = append(c.Dump, message.Bytes()...)
	}
	return err
}

func parseElements(value []byte) ([]string, error) {
	var items []json.RawMessage
	if value[0] != '[' || json.Unmarshal(value, &items) != nil {
		return nil, errors.New(`answered read with "elements" that is not an array`)
	}
	elements := make([]string, len(items))
	for i, item := range items {
		if first := item[0]; first != '"' && first != '-' && (first < '0' || first > '9') {
			return nil, fmt.Errorf("answered read with the element %s, which is not a string", excerpt(item))
		}
		elements[i] = asText(item)
	}
	return elements, nil
}

// asText gives the content of a JSON string, and any other value as written.
func asText(value []byte) string {
	var text string
	if value[0] == '"' && json.Unmarshal(value, &text) == nil {
		return text
	}
	return string(value)
}
