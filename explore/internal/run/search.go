package run

import (
	"context"
	"errors"
	"slices"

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
	return checking.execute(ctx, o, set)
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
		return r.searchAdapting(nil)
	}
	return r.searchAdapting(func(at search.Progress) {
		r.Progress(at.Share, words.Stage(r.sides[0], at.Size, at.Closing && !r.FullClosure))
	})
}

// searchAdapting searches, and starts again if a set turns out to need another method.
func (r *run) searchAdapting(progress func(search.Progress)) (outcome, error) {
	checkpoint, err := r.loadCheckpoint()
	for err == nil {
		for _, p := range r.sides {
			if !p.CanIntern() && p.Merges == 0 {
				stateless.BoundMerges(p)
			}
		}
		var result search.Result
		result, err = r.searchOnce(checkpoint, progress)
		learnt, is := errors.AsType[model.Learnt](err)
		if !is {
			return outcome{Result: result, searched: err == nil}, err
		}
		if err = nil; !r.sides[learnt.Side].Learn(learnt.Traits) {
			return outcome{Result: search.Result{Stopped: model.Nondeterministic}, searched: true}, nil
		}
		if checkpoint != nil {
			checkpoint.Position = nil
		}
	}
	return outcome{}, err
}

func (r *run) searchOnce(checkpoint *search.Checkpoint, progress func(search.Progress)) (search.Result, error) {
	plan := search.Plan{
		Sides: r.sides, UpTo: r.Ops, Plain: r.Engine == "plain", Symmetry: r.usesSymmetry(), FullClosure: r.FullClosure, Wanted: r.All,
		Pool: r.pool, Memory: r.Memory, Shard: r.Shard, Shards: max(r.Shards, 1), Checkpoint: checkpoint, Progress: progress,
	}
	if slices.ContainsFunc(r.sides, func(p *model.Problem) bool { return p.Traits.Random && (p.CanIntern() || !p.Info.Remote) }) {
		// No other session could rebuild its states, and its source of randomness may not be safe to share.
		plan.Pool = r.pool[:1]
	}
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
	if err != nil && sampled.Property == model.Isolation {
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

func (r *run) lookForSharing() (found *model.Finding, err error) {
	for i := 0; i < len(r.sides) && found == nil && err == nil && r.ctx.Value(Unsampled{}) == nil; i++ {
		found, err = sample.Sharing(r.ctx, r.sides[i], r.pool[0])
	}
	return found, err
}
