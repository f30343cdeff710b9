package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/budget"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causal"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// The properties that a Jepsen history can be held to.
const (
	Eventual     = "eventual"
	Linearizable = "linearizable"
)

const defaultSpec = "remove-add-wins"

// Options says what a history is held to. An option that does not apply to
// the history's format is an error, so that nobody takes it to have been checked.
type Options struct {
	// Spec is for a causal log. The default is remove-add-wins.
	Spec *spec.Spec
	// Property is for a Jepsen history. The default is [Eventual].
	Property string
	// View, if set, receives porcupine's HTML page for [Linearizable]. Nothing
	// is written if there is no verdict, or if the search is too large to draw.
	// Of a history with keys, it shows the first that fails.
	View io.Writer
	// Functions is for a Jepsen history whose test has names of its own. It maps
	// each to add, remove, read, final-read or ignore, as in "insert=add,get=read".
	Functions string
	// Memory is the bytes that the audit may use; a history that needs more is an
	// error. The default is 1 GiB. To keep garbage within it as well, give the
	// process a limit with [runtime/debug.SetMemoryLimit].
	Memory int64
}

// historyFiles are the names of the history in a run's folder, the fullest first.
var historyFiles = []string{"history.edn", "history.json", "history.jsonl", "history.txt"}

// File audits the file at path, or the history in it if it is the folder of a
// Jepsen run. See [Reader].
func File(ctx context.Context, path string, o Options) (*report.Report, error) {
	path, err := historyIn(path)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return Reader(ctx, path, file, o)
}

func historyIn(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return path, err
	}
	for _, name := range historyFiles {
		if _, err := os.Stat(filepath.Join(path, name)); !errors.Is(err, fs.ErrNotExist) {
			return filepath.Join(path, name), err
		}
	}
	return "", fmt.Errorf("%s is a folder with none of %s; name a history file, or the folder of one run, such as store/latest", path, words.List(historyFiles))
}

// Reader audits a history in either format, which it tells from the first
// entry. An error about the input begins with name and the line. If ctx ends
// before there is a verdict, the report is incomplete.
func Reader(ctx context.Context, name string, from io.Reader, o Options) (*report.Report, error) {
	if known := []string{Eventual, Linearizable}; o.Property != "" && o.Property != Eventual && o.Property != Linearizable {
		return nil, history.Unknown("property", o.Property, known)
	}
	if o.Spec != nil && o.Spec.Type != "" && o.Spec.Type != "set" {
		return nil, fmt.Errorf("audit checks only sets, and %s is no specification of a set", o.Spec.Name)
	}
	if o.Memory < 0 {
		return nil, errors.New("the memory of an audit must not be negative")
	}
	r := &report.Report{Format: report.Format, Command: "audit", Set: name, CompletedOps: -1, Assumptions: []string{}}
	entries := entry.NewReader(name, stoppable{ctx, from}, budget.New(cmp.Or(o.Memory, budget.Default)))
	if err := audit(ctx, entries, o, r); err != nil && !stopped(ctx, err, r) {
		return nil, err
	}
	return r, nil
}

// stopped reports whether err is the end of ctx, and if so makes r incomplete.
func stopped(ctx context.Context, err error, r *report.Report) bool {
	switch {
	case !errors.Is(err, ctx.Err()):
		return false
	case errors.Is(err, context.DeadlineExceeded):
		r.Verdict, r.Summary = report.Incomplete, "Time ran out before the audit reached a verdict."
	default:
		r.Verdict, r.Summary = report.Incomplete, "The audit was interrupted before it reached a verdict."
	}
	return true
}

func audit(ctx context.Context, from *entry.Reader, o Options, r *report.Report) error {
	switch isJepsen, err := jepsen.Detect(from); {
	case err != nil:
		return err
	case isJepsen:
		return auditJepsen(ctx, from, o, r)
	}
	return auditCausal(ctx, from, o, r)
}

func auditCausal(ctx context.Context, from *entry.Reader, o Options, r *report.Report) (err error) {
	if o.Property != "" {
		return fmt.Errorf("%s is a causal log, which is held to a specification; the property %s is for Jepsen histories", r.Set, o.Property)
	}
	if o.Functions != "" {
		return fmt.Errorf("%s is a causal log, whose ops are the kinds of a specification; functions are mapped only in Jepsen histories", r.Set)
	}
	if o.Spec == nil {
		if o.Spec, err = spec.Lookup(defaultSpec); err != nil {
			return err
		}
	}
	if err := o.Spec.Validate(); err != nil {
		return err
	}
	log, err := causallog.Parse(from, causal.KindOf(o.Spec))
	if err != nil {
		return err
	}
	noteRepeats(log.Repeats, r)
	return causal.Check(ctx, log, o.Spec, from.Memory, r)
}

func noteRepeats(line int, r *report.Report) {
	if line > 0 {
		r.Assumptions = append(r.Assumptions, fmt.Sprintf("An element that a read lists twice, as on line %d, counts once.", line))
	}
}

// stoppable fails once its context has ended.
type stoppable struct {
	ctx  context.Context
	from io.Reader
}

func (s stoppable) Read(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.from.Read(p)
}
