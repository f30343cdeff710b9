package adapter

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// verbs holds the "do" of each request.
var verbs = [...]string{
	impls.DoNew: "new", impls.DoUpdate: "update", impls.DoMerge: "merge", impls.DoDeliver: "deliver",
	impls.DoJoin: "join", impls.DoRead: "read", impls.DoDrop: "drop", impls.DoDump: "dump",
	impls.DoClone: "clone", impls.DoRestart: "restart", impls.DoShow: "show",
	impls.DoExport: "export", impls.DoImport: "import", impls.DoFlush: "flush",
}

// appendRequest writes the call's request by hand: a search sends millions. A batch names the handles apart.
func (h *hello) appendRequest(buf []byte, c *impls.Call) ([]byte, error) {
	if int(c.Do) >= len(verbs) {
		return nil, fmt.Errorf("the protocol has no verb %d", c.Do)
	}
	verb := verbs[c.Do]
	if c.Do == impls.DoShow && !h.canShow {
		verb = verbs[impls.DoDump]
	}
	buf = append(append(append(buf, `{"do":"`...), verb...), '"')
	if c.Do != impls.DoJoin && !h.canBatch {
		buf = appendInt(buf, `,"handle":`, c.Handle)
	}
	switch c.Do {
	case impls.DoNew:
		buf = appendInt(appendInt(buf, `,"replica":`, c.Replica), `,"replicas":`, c.Replicas)
	case impls.DoUpdate:
		u := &c.Update
		if !utf8.ValidString(u.Element) {
			return nil, fmt.Errorf("the element %q is not UTF-8, so JSON cannot carry it", u.Element)
		}
		if buf = appendString(buf, `,"op":`, u.Kind); h.Updates != nil {
			args, _ := json.Marshal(append([]string{}, strings.Fields(u.Args)...)) // strings always encode
			buf = append(append(buf, `,"args":`...), args...)
		} else {
			buf = appendOperands(buf, u)
		}
		buf = appendInt(appendInt(buf, `,"tag":"r`, u.ID.Replica+1), ".", u.ID.Seq)
		buf = appendInt(buf, `","time":`, u.Time)
	case impls.DoMerge, impls.DoClone:
		if !h.canBatch {
			buf = appendInt(buf, `,"from":`, c.From)
		}
	case impls.DoDump:
		if c.Ordered {
			buf = append(buf, `,"ordered":true`...)
		}
	case impls.DoDeliver, impls.DoImport:
		message, ok := c.Message.(json.RawMessage)
		if !ok {
			return nil, fmt.Errorf("a message of type %T did not come from an adapter", c.Message)
		}
		if c.Do == impls.DoImport {
			buf = append(buf, `,"state":`...)
		} else {
			buf = append(buf, `,"message":`...)
		}
		buf = append(buf, message...)
	case impls.DoJoin:
		earlier, ok := c.Message.(json.RawMessage)
		later, okToo := c.Next.(json.RawMessage)
		if !ok || !okToo {
			return nil, fmt.Errorf("messages of types %T and %T did not both come from an adapter", c.Message, c.Next)
		}
		buf = append(append(buf, `,"messages":[`...), earlier...)
		buf = append(append(append(buf, ','), later...), ']')
	}
	return append(buf, '}'), nil
}

// appendOperands writes the fields that an update of this kind has.
func appendOperands(buf []byte, u *impls.Update) []byte {
	if u.Path != "" {
		buf = append(append(buf, `,"path":`...), u.Path...)
	}
	if u.Kind == "insert" || u.Kind == "delete" {
		buf = appendInt(buf, `,"index":`, u.Index)
	}
	if u.Kind == "insert" || u.Kind == "write" {
		buf = appendString(buf, `,"value":`, u.Value)
	}
	if history.Adds(u.Kind) || strings.HasPrefix(u.Kind, "remove") {
		buf = appendString(buf, `,"element":`, u.Element)
	}
	return buf
}

func appendInt(buf []byte, before string, n int) []byte {
	return strconv.AppendInt(append(buf, before...), int64(n), 10)
}

func appendString(buf []byte, before, s string) []byte {
	buf = append(buf, before...)
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		quoted, _ := json.Marshal(s) // a string always encodes
		return append(buf, quoted...)
	}
	return append(append(append(buf, '"'), s...), '"')
}
