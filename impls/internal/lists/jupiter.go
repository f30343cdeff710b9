package lists

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/impls"
)

// site is one of the two parties of Jupiter (Nichols et al.). It keeps no tombstones, so
// two values that a deleted one kept apart may meet in either order: it is weak and not strong.
type site struct {
	Replica int
	Text    []string
	// Unacknowledged holds the edits that the other site may not have seen, as they apply to what it has since sent.
	Unacknowledged []edit
	Sent, Received int
}

// edit inserts a value, or else deletes one. A delete of what is already gone has the index -1.
type edit struct {
	Index int
	Value string
	// Received is how many of the other site's edits this one has seen.
	Received int
}

func (s *site) apply(e edit) {
	if e.Value != "" {
		s.Text = slices.Insert(s.Text, e.Index, e.Value)
	} else if e.Index >= 0 {
		s.Text = slices.Delete(s.Text, e.Index, e.Index+1)
	}
}

// after transforms e to follow a concurrent edit. first says which of two inserts at one index goes left.
func (e edit) after(other edit, first bool) edit {
	switch inserts := other.Value != ""; {
	case e.Index < 0 || other.Index < 0 || e.Index < other.Index:
	case inserts && (e.Index > other.Index || e.Value == "" || !first):
		e.Index++
	case !inserts && e.Index > other.Index:
		e.Index--
	case !inserts && e.Value == "":
		e.Index = -1
	}
	return e
}

func (s *site) update(u impls.Update) edit {
	e := edit{u.Index, u.Value, s.Received}
	s.apply(e)
	s.Unacknowledged, s.Sent = append(s.Unacknowledged, e), s.Sent+1
	return e
}

func (s *site) receive(e edit) {
	s.Unacknowledged = s.Unacknowledged[len(s.Unacknowledged)-(s.Sent-e.Received):]
	for i, own := range s.Unacknowledged {
		s.Unacknowledged[i], e = own.after(e, s.Replica == 0), e.after(own, s.Replica != 0)
	}
	s.apply(e)
	s.Received++
}

// party is a site if it has just one peer. A third could insert beside a value while the others delete
// it, and so show the order that they chose to be wrong: only a server's say could prevent that.
type party struct {
	Site *site
	RGA  nodes[anchor]
}

func jupiter() impls.Type[*party] {
	fallback := rga().withDeltas()
	return impls.Type[*party]{
		New: func(replica, replicas int) *party {
			if replicas > 2 {
				return &party{}
			}
			return &party{Site: &site{Replica: replica}}
		},
		Update: func(p *party, u impls.Update) (any, error) {
			if p.Site == nil {
				return fallback.Update(&p.RGA, u)
			}
			return p.Site.update(u), nil
		},
		Deliver: func(p *party, message any) error {
			if p.Site == nil {
				return fallback.Deliver(&p.RGA, message)
			}
			p.Site.receive(message.(edit))
			return nil
		},
		Value: func(p *party) any {
			if p.Site == nil {
				return fallback.Value(&p.RGA)
			}
			return p.Site.Text
		},
	}
}
