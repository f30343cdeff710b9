package audit_test

import (
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/audit"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// All that an audit allocates, garbage included, bounds what it holds at once.
func TestSparseClocksCostLittle(t *testing.T) {
	const lines, mostPerLine = 20_000, 1024 // a byte for each replica
	text := sparseLog(lines)
	for _, name := range []string{"remove-add-wins", "causal-length"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := outcome(audit.Reader(t.Context(), "f", strings.NewReader(text), audit.Options{Spec: lookup(t, name)}))
		runtime.ReadMemStats(&after)
		if perLine := (after.TotalAlloc - before.TotalAlloc) / lines; got != "pass" || perLine > mostPerLine {
			t.Errorf("%s gave %s with %d bytes a line", name, got, perLine)
		}
	}
}

func TestTooLargeIsRefusedBeforeTheEnd(t *testing.T) {
	const lines = 20_000
	refusal := regexp.MustCompile(`^f:\d+: the history is too large to audit in 1 MiB of memory`)
	for _, text := range []string{sparseLog(lines), ednRow.oneSet(lines), textRow.manySets(lines)} {
		from := strings.NewReader(text)
		if got := outcome(audit.Reader(t.Context(), "f", from, audit.Options{Memory: 1 << 20})); !refusal.MatchString(got) || from.Len() < len(text)/2 {
			t.Errorf("got %s with %d of %d bytes unread", got, from.Len(), len(text))
		}
		if got := outcome(audit.Reader(t.Context(), "f", strings.NewReader(text), audit.Options{Memory: 16 << 20})); got != "pass" {
			t.Errorf("with more memory: %s", got)
		}
	}
}

func TestLongNamesArePaidForInTheReport(t *testing.T) {
	text := sketch.EDN("0 invoke add " + strings.Repeat("x", 100_000))
	if got := outcome(audit.Reader(t.Context(), "f", strings.NewReader(text), audit.Options{Memory: 2 << 20})); !strings.HasPrefix(got, "f: the history is too large") {
		t.Errorf("got %s", got)
	}
}

// A specification that promises nothing gets every update with its whole clock.
func TestWideClocksForASpecificationArePaidFor(t *testing.T) {
	own := &spec.Spec{Name: "mine", Kinds: []string{"add"}, Present: func([]history.Update) bool { return true }}
	text := sparseLog(2048)
	for seq := 2; seq <= 1001; seq++ {
		text += fmt.Sprintf(`{"replica":"n0","op":"add","element":"a","clock":{"n0":%d}}`, seq)
	}
	text += `{"replica":"n0","op":"read","elements":["a"],"clock":{"n0":1001}}`
	for memory, want := range map[int64]string{8 << 20: "f: the history is too large", 64 << 20: "pass"} {
		if got := outcome(audit.Reader(t.Context(), "f", strings.NewReader(text), audit.Options{Spec: own, Memory: memory})); !strings.HasPrefix(got, want) {
			t.Errorf("%d bytes gave %s", memory, got)
		}
	}
}
