package adapter

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/crdtcheck/crdtcheck/impls"
)

const protocol = 1

func helloRequest(token string) []byte {
	request := appendInt(nil, `{"do":"hello","protocol":`, protocol)
	if token != "" {
		request = appendString(request, `,"token":`, token)
	}
	return append(request, "}\n"...)
}

// hello is what an adapter says of itself. The rest of it is for the session alone.
type hello struct {
	impls.Info
	canShow, canBatch bool
}

// answerStyle is the style by which updates are answered. With flush, as with states, they give no message.
func (h *hello) answerStyle() impls.Style {
	if h.CanFlush {
		return impls.State
	}
	return h.Style
}

// minStartup is a variable for the sake of tests.
var minStartup = 5 * time.Second

// helloTimeout leaves a runtime the time to start.
func helloTimeout(callTimeout time.Duration) time.Duration {
	if callTimeout <= 0 {
		return 0
	}
	return max(callTimeout, 3*callTimeout, minStartup) // the first in case of overflow
}

// parseHello ignores fields and capabilities that it does not know, which a
// later version may define.
func parseHello(line []byte) (hello, error) {
	info := hello{Info: impls.Info{Remote: true}}
	fields, err := parseObject(line)
	if err != nil {
		return info, err
	}
	if fields["protocol"] == nil {
		if present(fields["error"]) {
			return info, errors.New("answered hello with an error")
		}
		return info, errors.New(`answered hello without "protocol"` + debugHint)
	}
	var (
		version  float64
		can      []string
		clonedBy string
		build    string // counts through the hash of the whole answer
	)
	for _, field := range []struct {
		name, want string
		into       any
	}{
		{"protocol", "a number", &version},
		{"name", "a string", &info.About},
		{"style", "a string", &info.Style},
		{"spec", "a string", &info.Spec},
		{"can", "an array of strings", &can},
		{"kinds", "an array of strings", &info.Kinds},
		{"updates", "an array of strings", &info.Updates},
		{"tolerates", "an array of strings", &info.Tolerates},
		{"symmetric", "true or false", &info.Symmetric},
		{"portable", "true or false", &info.Portable},
		{"omits_parked", "true or false", &info.OmitsParked},
		{"cloned_by", "a string", &clonedBy},
		{"dumped_by", "a string", &info.DumpedBy},
		{"clock", "true or false", &info.Clocked},
		{"build", "a string", &build},
	} {
		if raw := fields[field.name]; raw != nil && json.Unmarshal(raw, field.into) != nil {
			return info, fmt.Errorf("answered hello with a %q that is not %s", field.name, field.want)
		}
	}
	if version != protocol {
		return info, fmt.Errorf("speaks protocol %v, and this checker speaks protocol %d", version, protocol)
	}
	if !slices.Contains([]impls.Style{impls.State, impls.Op, impls.Delta}, info.Style) {
		return info, errors.New(`answered hello without a "style" of "state", "op" or "delta"`)
	}
	info.Spec = cmp.Or(info.Spec, "none")
	info.About = printable(info.About)
	info.CanClone = slices.Contains(can, "clone")
	info.CanDump = slices.Contains(can, "dump")
	info.CanRestart = slices.Contains(can, "restart")
	info.CanJoin = slices.Contains(can, "join") && info.Style == impls.Delta
	info.CanExport = slices.Contains(can, "export") && info.Style != impls.Op
	info.CanFlush = slices.Contains(can, "flush") && info.Style != impls.State
	info.CopiesByDefault = clonedBy != ""
	info.Sorts = slices.Contains(can, "ordered") && info.CanDump
	info.canShow, info.canBatch = slices.Contains(can, "show"), slices.Contains(can, "batch")
	return info, nil
}
