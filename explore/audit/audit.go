// Package audit checks histories that were recorded from a running system:
// causal logs, which a [Recorder] writes, and Jepsen set histories.
package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causal"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/eventual"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/linear"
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
	View io.Writer
}

// File audits the file at path. See [Reader].
func File(ctx context.Context, path string, o Options) (*report.Report, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name the history file in it", path)
	}
	return Reader(ctx, path, file, o)
}

// Reader audits a history in either format, which it tells from the first
// entry. An error about the input begins with name and the line. If ctx ends
// before there is a verdict, the report is incomplete.
func Reader(ctx context.Context, name string, from io.Reader, o Options) (*report.Report, error) {
	if known := []string{Eventual, Linearizable}; o.Property != "" && o.Property != Eventual && o.Property != Linearizable {
		return nil, history.Unknown("property", o.Property, known)
	}
	r := &report.Report{Format: report.Format, Command: "audit", Set: name, CompletedOps: -1, Assumptions: []string{}}
	err := audit(ctx, stoppable{ctx, from}, o, r)
	switch {
	case err == nil:
	case !errors.Is(err, ctx.Err()):
		return nil, err
	case errors.Is(err, context.DeadlineExceeded):
		r.Verdict, r.Summary = report.Incomplete, "Time ran out before the audit reached a verdict."
	default:
		r.Verdict, r.Summary = report.Incomplete, "The audit was interrupted before it reached a verdict."
	}
	return r, nil
}

func audit(ctx context.Context, from io.Reader, o Options, r *report.Report) error {
	var head bytes.Buffer
	isJepsen, err := jepsen.Detect(r.Set, io.TeeReader(from, &head))
	if err != nil {
		return err
	}
	if from = io.MultiReader(&head, from); isJepsen {
		return auditJepsen(ctx, from, o, r)
	}
	return auditCausal(ctx, from, o, r)
}

func auditCausal(ctx context.Context, from io.Reader, o Options, r *report.Report) (err error) {
	if o.Property != "" {
		return fmt.Errorf("%s is a causal log, which is held to a specification; the property %s is for Jepsen histories", r.Set, o.Property)
	}
	if o.Spec == nil {
		if o.Spec, err = spec.Lookup(defaultSpec); err != nil {
			return err
		}
	}
	if err := o.Spec.Validate(); err != nil {
		return err
	}
	log, err := causallog.Parse(r.Set, from, causal.KindOf(o.Spec))
	if err != nil {
		return err
	}
	noteRepeats(log.Repeats, r)
	return causal.Check(ctx, log, o.Spec, r)
}

func auditJepsen(ctx context.Context, from io.Reader, o Options, r *report.Report) error {
	if o.Spec != nil {
		return fmt.Errorf("%s is a Jepsen history, which has no clocks to hold to %s; choose the property %s or %s instead", r.Set, o.Spec.Name, Eventual, Linearizable)
	}
	h, err := jepsen.Parse(r.Set, from)
	if err != nil {
		return err
	}
	noteRepeats(h.Repeats, r)
	if o.Property == Linearizable {
		r.Properties = []string{Linearizable}
		return linear.Check(ctx, h, o.View, r)
	}
	r.Properties = []string{Eventual}
	return eventual.Check(ctx, h, r)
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
