package network

import "github.com/crdtcheck/crdtcheck/history"

// Doubtful splits the whole past of a view with gaps into its complete part, and the rest. It reports
// false if the view has no gap, or if some of those updates were themselves made across one.
func (l Log[T]) Doubtful(r Rules, view View, spell func(*Update[T]) history.Update) (sure, doubtful []history.Update, applies bool) {
	complete, past := l.Complete(r, view), view
	for i := len(l) - 1; i >= 0 && complete != view; i-- {
		if u := &l[i]; past.Has(u.Bit) && !u.Closed {
			return nil, nil, false
		} else if past.Has(u.Bit) {
			past = past.Union(u.Saw)
		}
	}
	for u := range l.In(past) {
		if complete.Has(u.Bit) {
			sure = append(sure, spell(u))
		} else {
			doubtful = append(doubtful, spell(u))
		}
	}
	return sure, doubtful, doubtful != nil
}

// Closed reports whether a view holds the past of all its updates, each of which
// was made from such a view. A specification speaks of no other.
func (l Log[T]) Closed(r Rules, view View) bool {
	if !r.Network.LeavesGaps() {
		return true
	}
	for u := range l.In(view) {
		if !u.Closed || !view.Covers(u.Saw) {
			return false
		}
	}
	return true
}

// Complete returns the updates of a view whose whole past is in it. The others have a gap.
func (l Log[T]) Complete(r Rules, view View) (complete View) {
	if !r.Network.LeavesGaps() {
		return view
	}
	for u := range l.In(view) {
		if complete.Covers(u.Saw) {
			complete = complete.Union(Only(u.Bit))
		}
	}
	return complete
}

// PassesOnParked reports whether a merge would bring an update that its sender may only have parked.
// If a set omits those, nobody can say what the receiver has then seen, so the merge is not tried.
func (l Log[T]) PassesOnParked(r Rules, sent, into View) bool {
	return !into.Union(l.Complete(r, sent)).Covers(sent)
}
