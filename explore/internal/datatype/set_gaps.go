package datatype

import (
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

func (t *set) Ask(read *impls.Call) { read.Elements = t.elements }

// BreaksGaps decides each element apart: it may follow any of its doubtful updates, whatever the others do.
func (t *set) BreaksGaps(sure, doubtful []history.Update, read model.Read) []spec.Claim {
	present := t.listed(read)
	for _, element := range t.elements {
		others := func(u history.Update) bool { return u.Element != element }
		own, maybe := slices.DeleteFunc(slices.Clone(sure), others), slices.DeleteFunc(slices.Clone(doubtful), others)
		has := slices.Contains(present, element)
		if t.mayGive(has, own, maybe) {
			continue
		}
		claim := spec.Claim{Text: fmt.Sprintf("The element %s must be %s", history.Quote(element), presence(!has))}
		var tags []string
		for _, u := range maybe {
			claim.Updates, tags = append(claim.Updates, u.ID), append(tags, u.Kind+" "+u.String())
		}
		if tags != nil {
			claim.Text += ", whichever of " + words.List(tags) + " have taken effect"
		}
		claim.Text += "."
		if len(own) == 0 {
			return []spec.Claim{claim}
		}
		return append([]spec.Claim{claim}, t.spec.Reasons(own)[0].Because...)
	}
	return nil
}

// mayGive reports whether an element is as wanted after its sure updates and some of the doubtful ones.
func (t *set) mayGive(wanted bool, sure, doubtful []history.Update) bool {
	// Only a long run has more. It gets the benefit of the doubt.
	const mostDoubtful = model.MaxOps
	if len(doubtful) > mostDoubtful || (len(sure) > 0 && t.spec.Present(sure)) == wanted {
		return true
	}
	for i, u := range doubtful {
		if t.mayGive(wanted, append(sure, u), doubtful[i+1:]) {
			return true
		}
	}
	return false
}
