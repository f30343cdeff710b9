package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore/audit"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

func (a *app) auditCommand() command {
	return command{
		name: "audit", args: "FILE",
		about: "Check a history that was recorded from a running system.\nFILE is a causal log, a Jepsen or Maelstrom set history (EDN, JSON or history.txt),\nthe folder of such a run, or - for standard input.",
		examples: `crdtcheck audit testdata/logs/algorithm1.jsonl
			crdtcheck audit testdata/logs/converged.jsonl --spec none
			crdtcheck audit testdata/logs/jepsen-healed.edn --property linearizable --out results`,
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			var o audit.Options
			specName := fs.String("spec", "", "for a causal log: a specification, a ranking such as 'remove < add', or none (default remove-add-wins)")
			fs.StringVar(&o.Property, "property", "", "for a Jepsen history: eventual (default) or linearizable")
			functions := fs.StringArray("function", nil, "for a Jepsen history: what the test's own functions mean, as in insert=add,get=read; also remove, final-read or ignore")
			memory := fs.String("memory", "1GiB", "refuse a history that needs more memory than this, as in 512MiB or 4GiB")
			timeout := fs.Duration("timeout", 0, "stop after this long, as in 90s or 2h, with exit 3")
			out := a.outputFlags(fs).withJUnit()
			return func(ctx context.Context, args []string) (code int, err error) {
				switch {
				case len(args) != 1:
					return 0, fmt.Errorf("usage: crdtcheck audit FILE, but %d arguments were given (for one log in several files: cat FILE... | crdtcheck audit -)", len(args))
				case fs.Changed("property") && o.Property == "":
					return 0, errors.New("--property is empty")
				case fs.Changed("spec"):
					if o.Spec, err = a.lookupSpec(*specName); err != nil {
						return 0, err
					}
				}
				o.Functions = strings.Join(*functions, ",")
				if o.Memory, err = parseMemory(*memory); err != nil {
					return 0, err
				}
				// The limit is soft: a growing slice can overshoot it.
				debug.SetMemoryLimit(o.Memory / 4 * 3)
				ctx, cancel, err := withTimeout(ctx, *timeout)
				if err != nil {
					return 0, err
				}
				defer cancel()
				return a.runAudit(ctx, args[0], o, out)
			}
		},
	}
}

func (a *app) runAudit(ctx context.Context, path string, o audit.Options, out *output) (int, error) {
	if err := out.prepare(); err != nil {
		return 0, err
	}
	var view bytes.Buffer
	if out.dir != "" {
		o.View = &view
	}
	r, err := a.auditPath(ctx, path, o)
	if err != nil {
		return 0, err
	}
	out.page = view.Bytes()
	return out.finish(r)
}

func (a *app) auditPath(ctx context.Context, path string, o audit.Options) (*report.Report, error) {
	if path != "-" {
		return audit.File(ctx, path, o)
	}
	// Through a pipe of our own, waiting for input can be interrupted.
	from, to := io.Pipe()
	defer context.AfterFunc(ctx, func() { to.CloseWithError(ctx.Err()) })()
	go func() {
		_, err := io.Copy(to, a.stdin)
		to.CloseWithError(err)
	}()
	return audit.Reader(ctx, "standard input", from, o)
}
