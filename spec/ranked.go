package spec

import (
	"reflect"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// ranking lists update kinds from the weakest to the strongest.
type ranking []string

// Ranked returns the specification in which an element is present iff it has
// an add such that every remove of it either happened before that add, or is
// concurrent with it and ranks lower. The kinds go from lowest to highest.
func Ranked(kinds ...string) (*Spec, error) {
	order := ranking(slices.Clone(kinds))
	s := order.spec(strings.Join(order, " < "), "kinds ranked from lowest to highest; of concurrent updates the higher wins", order.present)
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return s, nil
}

func (order ranking) spec(name, about string, present func([]update) bool) *Spec {
	s := &Spec{
		Name: name, About: about, Kinds: slices.Clone(order),
		Present: present, Explain: order.explain,
		LatestSuffice: true, Symmetric: true,
		ranking: order,
	}
	s.original, s.presentCode = s, reflect.ValueOf(present).Pointer()
	return s
}

func (order ranking) present(o []update) bool {
	return slices.ContainsFunc(o, func(add update) bool {
		if !history.Adds(add.Kind) {
			return false
		}
		_, defeated := order.defeats(o, add)
		return !defeated
	})
}

// defeats finds a remove that add does not survive. It ignores unranked kinds.
func (order ranking) defeats(o []update, add update) (update, bool) {
	return first(o, func(remove update) bool {
		rank := slices.Index(order, remove.Kind)
		if rank < 0 || history.Adds(remove.Kind) {
			return false
		}
		survives := remove.Before(add) || remove.Concurrent(add) && rank < slices.Index(order, add.Kind)
		return !survives
	})
}

func (order ranking) explain(o []update) []Claim {
	var claims []Claim
	for _, add := range o {
		if !history.Adds(add.Kind) {
			continue
		}
		remove, defeated := order.defeats(o, add)
		switch {
		case !defeated:
			return order.explainSurvival(o, add)
		case add.Before(remove):
			claims = append(claims, claim("The %s does not count: %s happened after it.", add, remove))
		default:
			claims = append(claims, claim("The %s does not count: it is concurrent with %s, which wins.", add, remove))
		}
	}
	if claims == nil {
		return noAdd
	}
	return claims
}

func (order ranking) explainSurvival(o []update, add update) []Claim {
	var earlier, weaker []update
	for _, u := range o {
		switch {
		case history.Adds(u.Kind) || !slices.Contains(order, u.Kind):
		case u.Before(add):
			earlier = append(earlier, u)
		default:
			weaker = append(weaker, u)
		}
	}
	claims := []Claim{claim("The %s counts: no remove happened after it.", add)}
	if earlier != nil {
		claims = append(claims, claim("It happened after %s.", earlier))
	}
	if weaker != nil {
		claims = append(claims, claim("It wins over the concurrent %s.", weaker))
	}
	return claims
}

// Ranking returns the kinds from lowest to highest if s is a ranked
// specification or equals one, and nil otherwise. A copy of such a Spec, or one
// whose Present was replaced, has none.
func (s *Spec) Ranking() []string {
	if s.original != s || reflect.ValueOf(s.Present).Pointer() != s.presentCode {
		return nil
	}
	return slices.Clone(s.ranking)
}
