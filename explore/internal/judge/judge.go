// Package judge decides whether what a set did meets each property.
package judge

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// Read returns the property that a read breaks, or "". seen must be causally
// closed, and each of its updates made from a closed view.
func Read(p *model.Problem, seen []history.Update, read model.Read) model.Property {
	if p.CheckSpec {
		if expected, _ := p.ReadOf(p.Spec.Read(seen)); expected != read {
			return model.Spec
		}
	}
	if p.CheckSequential && IsChain(seen) && !ActsAsPlainSet(seen, names(p, read)) {
		return model.Sequential
	}
	return ""
}

// MayRefuse reports whether a replica that has seen these updates may decline
// another. Presence is the set's own word, since the oracle does not apply to
// every view; where it does, the spec property holds the read to it.
func MayRefuse(p *model.Problem, seen []history.Update, kind, element string, present bool) bool {
	own := slices.DeleteFunc(slices.Clone(seen), func(u history.Update) bool { return u.Element != element })
	return p.Spec.AllowsRefusal(kind, present, own)
}

func names(p *model.Problem, read model.Read) []string {
	var elements []string
	for i, element := range p.Elements {
		if read.Has(uint8(i)) {
			elements = append(elements, element)
		}
	}
	return elements
}
