package datatype

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// BreaksGaps decides each element apart: it may follow any of its doubtful updates, whatever the others do.
func (t *set) BreaksGaps(sure, doubtful []history.Update, read model.Read) []spec.Claim {
	for _, element := range t.elements {
		others := func(u history.Update) bool { return u.Element != element }
		shown := slices.DeleteFunc(t.listed(read), func(e string) bool { return e != element })
		argument := breaksGaps(t.spec, slices.DeleteFunc(slices.Clone(sure), others), slices.DeleteFunc(slices.Clone(doubtful), others), shown)
		if argument != nil {
			return argument
		}
	}
	return nil
}

func (t *typed) BreaksGaps(sure, doubtful []history.Update, read model.Read) []spec.Claim {
	if read.Content().Flaw != "" {
		return nil // the engines report that
	}
	return breaksGaps(t.spec, slices.Clip(sure), doubtful, t.decode(read))
}

// breaksGaps argues from the sure updates, if none of the doubtful ones would help.
func breaksGaps(s *spec.Spec, sure, doubtful []history.Update, read any) []spec.Claim {
	// Only a long run has more. It gets the benefit of the doubt, as words.Limits says.
	if len(doubtful) > model.MaxOps || allowsWithSome(s, sure, doubtful, read) {
		return nil
	}
	argument := s.Objections(inOrder(sure), read)
	if len(doubtful) == 0 {
		return argument
	}
	var claim spec.Claim
	var names []string
	for _, u := range doubtful {
		claim.Updates, names = append(claim.Updates, u.ID), append(names, u.Kind+" "+u.String())
	}
	claim.Text = "Nor does it allow the read with any choice of the updates that may have taken effect since: " + words.List(names) + "."
	return append(argument, claim)
}

func allowsWithSome(s *spec.Spec, sure, doubtful []history.Update, read any) bool {
	if s.Objections(inOrder(sure), read) == nil {
		return true
	}
	for i, u := range doubtful {
		if allowsWithSome(s, append(sure, u), doubtful[i+1:], read) {
			return true
		}
	}
	return false
}
