package run

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/sample"
	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/explore/internal/stateless"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

var checking = command{"check", exhaustiveLimits, (*run).search}

// Check runs every schedule within the bounds.
func Check(ctx context.Context, set impls.Set, o Options) (*report.Report, error) {
	return WithSaved(ctx, set, o, func() (*report.Report, error) { return checking.execute(ctx, o, set) })
}

// Compare asks whether two sets read the same on every history that both accept.
func Compare(ctx context.Context, a, b impls.Set, o Options) (*report.Report, error) {
	if o.Properties != nil {
		return nil, errors.New("a comparison checks no property but agreement")
	}
	return command{"compare", exhaustiveLimits, (*run).search}.execute(ctx, o, a, b)
}

func (r *run) search() (outcome, error) {
	if r.Progress == nil {
		return r.searchAll(nil)
	}
	return r.searchAll(func(at search.Progress) {
		spent := time.Since(r.began).Seconds()
		r.Progress(spent/(spent+at.Left), words.Stage(r.sides[0], at.Size, at.Closing && !r.FullClosure))
	})
}

// searchAll searches the system that the bounds give, and then those with fewer replicas.
func (r *run) searchAll(progress func(search.Progress)) (found outcome, err error) {
	if r.checkpoint == nil {
		if r.checkpoint, err = r.loadCheckpoint(); err != nil {
			return found, err
		}
	}
	for _, p := range r.sides {
		if r.ctx.Value(Unexamined{}) != nil {
			p.Examination = model.None
		}
		if err := r.adapt(p); err != nil { // a checkpoint may have brought traits
			return found, err
		} else if !p.CanIntern() && r.Merges == 0 {
			stateless.BoundMerges(p)
		}
	}
	found.searched = true
	found.Result, err = r.searchOnce(r.plan(r.sides, progress))
	for replicas := r.Replicas - 1; replicas >= max(r.sides[0].Setup.Replicas, 1) && err == nil && found.Stopped == nil && r.Shard == 0; replicas-- {
		err = r.searchFewer(replicas, &found.Result, progress)
	}
	return found, err
}

func (r *run) plan(sides []*model.Problem, progress func(search.Progress)) search.Plan {
	checkpoint := r.checkpoint
	if r.series != nil {
		checkpoint = r.series.checkpointOf(r, sides[0])
	}
	return search.Plan{
		Sides: sides, UpTo: r.Ops, Plain: r.Engine == "plain", Symmetry: r.usesSymmetry(), FullClosure: r.FullClosure, Wanted: r.All,
		Pool: r.pool, Memory: r.Memory, Shard: r.Shard, Shards: max(r.Shards, 1), Checkpoint: checkpoint, Progress: progress,
	}
}

// searchFewer searches the system whose replicas are told that there are fewer of them, and keeps a smaller finding.
func (r *run) searchFewer(replicas int, all *search.Result, progress func(search.Progress)) error {
	var sides []*model.Problem
	likeness := driver.SameFields
	for _, p := range r.sides {
		fewer := *p
		fewer.Replicas, fewer.Examination, sides = replicas, max(p.Examination, model.Brief), append(sides, &fewer)
		err := r.pool[0].Run(r.ctx, func() { likeness = min(likeness, r.pool[0].Driver(p).WithFewer(p, replicas)) })
		if err != nil && !errors.Is(err, driver.ErrHang) && r.ctx.Err() == nil {
			return err
		} else if err != nil {
			likeness = driver.Unlike
		}
	}
	if all.Findings != nil && (r.All > 1 || all.Findings[0].Property == model.Isolation) {
		return nil
	}
	for i := 0; i < len(sides) && likeness != driver.Unlike; i++ {
		sides[i].Examination = max(sides[i].Examination, model.Least)
	}
	plan := r.plan(sides, progress)
	if r.series == nil {
		plan.Checkpoint = nil // the file is the main search's
	}
	// The less room there is for a difference, the smaller the sizes that would show one.
	switch plan.Shards = 1; likeness {
	case driver.SameDump:
		plan.UpTo = max(min(r.Ops, 5), r.Ops-2)
	case driver.SameFields:
		plan.UpTo = min(r.Ops, 3)
	}
	if all.Findings != nil {
		plan.UpTo = min(plan.UpTo, all.Findings[0].Size().Updates)
	}
	fewer, err := search.Run(r.ctx, plan)
	if fewer.Findings != nil && (all.Findings == nil || fewer.Findings[0].Size().Compare(all.Findings[0].Size()) < 0) {
		all.Findings, all.Smallest = fewer.Findings, fewer.Smallest
	}
	if all.Stopped, all.Growth = fewer.Stopped, fewer.Growth; len(fewer.Levels) <= plan.UpTo {
		all.Levels = all.Levels[:min(len(all.Levels), len(fewer.Levels))]
	}
	all.Smallest = all.Smallest && fewer.Stopped == nil
	return err
}

func (r *run) searchOnce(plan search.Plan) (search.Result, error) {
	sampled, err := r.lookForSharing()
	if err != nil {
		return search.Result{}, err
	} else if sampled == nil {
		return search.Run(r.ctx, plan)
	}

	// The sample has found a fault. The search is left to find a smaller one.
	size := sampled.Size().Updates
	switch {
	case sampled.Property == model.Hang:
		return search.Result{Findings: []*model.Finding{sampled}, Stopped: model.Hung}, nil
	case sampled.Property == model.Isolation:
		plan.UpTo, plan.Pool = min(size-1, r.Ops), r.pool[:1]
	case r.All == 1:
		plan.UpTo, plan.Known = min(size, r.Ops), sampled
	}
	result, err := search.Run(r.ctx, plan)
	if (err != nil || errors.Is(result.Stopped, model.Nondeterministic)) && sampled.Property == model.Isolation {
		// Shared memory also upsets the search, which is then no news.
		result, err = search.Result{Stopped: model.Upset}, nil
	}
	if err == nil && len(result.Findings) == 0 {
		result.Findings, result.Levels = []*model.Finding{sampled}, result.Levels[:min(len(result.Levels), size)]
		result.Smallest = result.Stopped == nil
	}
	return result, err
}

func (r *run) usesSymmetry() bool {
	return !r.NoSymmetry && r.Engine != "plain" &&
		!slices.ContainsFunc(r.sides, func(p *model.Problem) bool { return !p.Info.Symmetric || !p.Type.Alphabet().Symmetric })
}

// Unsampled is a key for a context. Tests set it to leave out the live runs that come
// before a search: those give both engines the same finding, which could mask one's miss.
type Unsampled struct{}

// Unexamined is a key with which a benchmark leaves out the cross-examination.
type Unexamined struct{}

func (r *run) lookForSharing() (found *model.Finding, err error) {
	// Many forms would make too many short runs, and the longer ones mix them all.
	const mostForms = 8
	for i := 0; i < len(r.sides) && found == nil && err == nil && r.ctx.Value(Unsampled{}) == nil && r.series == nil; i++ {
		found, err = sample.Sharing(r.ctx, r.sides[i], r.pool[0], mostForms, r.sharingRuns(r.sides[i]))
	}
	return found, err
}

// sharingRuns is 0 in a series, whose random runs are steps of their own.
func (r *run) sharingRuns(p *model.Problem) int {
	if r.series != nil {
		return 0
	}
	return sample.SharingRuns(p)
}
