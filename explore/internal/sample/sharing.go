package sample

import (
	"context"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// mostMerges keeps the runs before a search short, because some sets' states double with each merge.
const mostMerges = 8

// SharingRuns is how many random runs a check has [Sharing] add to its chosen ones. They
// are all that goes on after a refusal, or deep into hidden state, so they are more where that matters.
func SharingRuns(p *model.Problem) int {
	if p.Traits.RefusalWrites || p.Traits.Hides {
		return 3000
	} else if !p.Info.CanDump || p.Traits.Random || p.Traits.MergeWrites {
		return 500 // there is no cross-examination, or what it saw may have been shared memory
	}
	return 100
}

// Sharing looks for memory that replicas share, which the searches cannot see
// because they copy states. It plays the same runs every time: chosen ones, among
// the first so many forms of update, then so many random ones.
func Sharing(ctx context.Context, p *model.Problem, supervisor *driver.Supervisor, forms, runs int) (*model.Finding, error) {
	s := &sampler{supervisor: supervisor, updates: live.Tallies{}}
	// Shared memory shows in reads, so the laws would only cost time.
	brief := *p
	if brief.CheckMergeLaws = false; p.Merges == 0 || p.Budgets != nil {
		brief.Merges = mostMerges
	}
	err := s.guarded(ctx, func() {
		var trials []trial
		for _, sc := range append(shortScripts(p, forms), backlogScripts(p, forms)...) {
			trials = append(trials, trial{&brief, sc})
		}
		generator := scripts(p)
		for run := range runs {
			trials = append(trials, trial{&brief, nth(generator, 1, run)})
		}
		for some := range slices.Chunk(trials, together(p)) {
			if s.try(some) < len(some) {
				return
			}
		}
	})
	if err == nil && s.finding != nil {
		_, err = s.conclude(ctx)
	}
	return s.finding, err
}

// shortScripts are all the short runs with steps on either side of an arrival.
func shortScripts(p *model.Problem, mostForms int) []script {
	replicas := min(2, p.Replicas)
	alphabet := p.Type.Alphabet()
	forms := min(len(alphabet.Forms), mostForms)
	updatesAt := func(replica int) (moves []move) {
		for key := range min(2, max(alphabet.Keys, 1)) {
			for form := range forms {
				moves = append(moves, move{replica: replica % replicas, form: form, key: key})
			}
		}
		return moves
	}
	arrivals := []move{{verb: history.Merge, replica: replicas - 1}}
	if p.Delivers() && p.MergesStates() {
		arrivals = append(arrivals, move{verb: history.Merge, replica: replicas - 1, pick: 3})
	}
	var short, longer []script
	for _, first := range updatesAt(0)[:forms] {
		for _, arrival := range arrivals {
			for _, last := range append(updatesAt(0), updatesAt(1)...) {
				short = append(short, script{replicas, []move{first, arrival, last}})
				for _, other := range updatesAt(1) {
					longer = append(longer, script{replicas, []move{first, other, arrival, last}})
					// What one side writes into shared memory may show only when the other side's work comes back.
					if last.replica != other.replica && last.key+other.key == 0 {
						back := move{verb: history.Merge, peer: replicas - 1, pick: arrival.pick}
						longer = append(longer, script{replicas, []move{first, arrival, last, other, back, arrival}},
							script{replicas, []move{first, arrival, other, last, arrival, back}})
					}
				}
			}
		}
	}
	return append(short, longer...)
}

// backlogScripts have messages wait while their sender goes on, which shows if it still
// writes to them. Where messages are gathered, the updates are split among them in every way.
func backlogScripts(p *model.Problem, mostForms int) (backlogs []script) {
	const mostUpdates = 5
	if !p.Delivers() || p.Replicas < 2 {
		return nil
	}
	alphabet, updates, splits := p.Type.Alphabet(), min(p.Ops, mostUpdates), 1
	if p.Flushes() {
		splits = 1 << updates / 2
	}
	for form := range min(len(alphabet.Forms), mostForms) {
		for keys := 1; keys <= min(2, max(alphabet.Keys, 1)); keys++ {
			for split := range splits {
				var moves []move
				for i := range updates {
					if moves = append(moves, move{form: form, key: i % keys}); split>>i&1 == 1 {
						moves = append(moves, move{verb: history.Send})
					}
				}
				arrivals := slices.Repeat([]move{{verb: history.Merge, replica: 1}}, updates)
				backlogs = append(backlogs, script{2, append(moves, arrivals...)})
			}
		}
	}
	return backlogs
}
