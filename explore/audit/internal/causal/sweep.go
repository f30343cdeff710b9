package causal

import (
	"context"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
)

// wrongRead is a read, and an element that it has or lacks against the specification.
type wrongRead struct {
	*read
	element int32
	has     bool
}

// elementView is what one replica knows of one element.
type elementView struct {
	kept     []*update
	replica  int32
	expected bool
	read     bool
	stale    bool // expected does not yet follow from kept
}

// firstWrongRead returns the wrong read that has seen the least, or nil. If
// ctx ends or memory runs out, it returns the best so far with that error.
func firstWrongRead(ctx context.Context, log *causallog.Log, o *oracle) (first *wrongRead, err error) {
	views := make([]elementView, len(log.Elements))
	for replica := range log.Replicas {
		wrong, err := sweep(ctx, log, o, replica, views)
		if err != nil {
			return first, err
		}
		if wrong != nil && (first == nil || compareReads(wrong.read, first.read) < 0) {
			first = wrong
		}
	}
	return first, nil
}

// sweep follows one replica from read to read. As the previous read was right,
// only an element with new updates, or one that came or went, can be wrong.
func sweep(ctx context.Context, log *causallog.Log, o *oracle, replica int, views []elementView) (*wrongRead, error) {
	viewOf := func(element int32) *elementView {
		view := &views[element]
		if view.replica != int32(replica) { // left over from an earlier sweep
			*view = elementView{kept: view.kept[:0], replica: int32(replica)}
		}
		return view
	}
	var seen causallog.Clock
	var touched []int32
	reads := log.Replicas[replica].Reads
	for i := range reads {
		touched = append(touched[:0], reads[i].Changed...)
		for _, element := range touched {
			view := viewOf(element)
			view.read = !view.read
		}
		eachBetween(log, seen, reads[i].Clock, func(u *update) {
			view := viewOf(u.Element)
			view.kept = o.keep(view.kept, u)
			if !view.stale {
				view.stale, touched = true, append(touched, u.Element)
			}
		})
		seen = reads[i].Clock

		var wrong *wrongRead
		for _, element := range touched {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			view := &views[element]
			if view.stale || view.expected != view.read {
				expected, err := o.present(view.kept, view.read)
				if err != nil {
					return nil, err
				}
				view.expected, view.stale = expected, false
			}
			if view.expected != view.read && (wrong == nil || log.Elements[element].Name < log.Elements[wrong.element].Name) {
				wrong = &wrongRead{&reads[i], element, view.read}
			}
		}
		if wrong != nil {
			return wrong, nil
		}
	}
	return nil, nil
}
