package cli

import (
	"context"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// searcher runs one of explore's searches on the sets that a command names.
type searcher func(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error)

// resolve turns a command's arguments and flags into sets and options.
func (f *searchFlags) resolve(names []string, want int, usage string) (sets []impls.Set, o explore.Options, err error) {
	if err := wantArgs(names, want, want, usage); err != nil {
		return nil, o, err
	}
	if o, err = f.options(); err != nil {
		return nil, o, err
	}
	for _, name := range names {
		set, err := f.app.lookupSet(name, o.Spec)
		if err != nil {
			return nil, o, err
		}
		sets = append(sets, set)
	}
	return sets, o, nil
}

// runSearch runs a search with a display of its progress, and gives out the report.
func (out *output) runSearch(ctx context.Context, search searcher, sets []impls.Set, o explore.Options) (int, error) {
	if err := out.prepare(); err != nil {
		return 0, err
	}
	progress := out.app.newProgress()
	o.Progress = progress.show
	r, err := search(ctx, sets, o)
	progress.done()
	if err != nil {
		return 0, err
	}
	if r.Set == "" {
		r.Set = out.fs.Arg(0) // it was stopped before it could say its name
	}
	return out.finish(r)
}
