package judge

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Masks judges the histories of one shape as their labels are chosen, one
// update after another. It agrees with [Read] and [MayRefuse], allocates
// nothing, and decides a ranked specification in a few word operations.
type Masks struct {
	p    *model.Problem
	h    *model.History
	adds [spec.MaxKinds]bool
	// rivals lists, for each kind, the kinds on the other side that decide a
	// race with it: weaker adds for a remove, stronger removes for an add.
	rivals [spec.MaxKinds][]uint8
	ranked bool

	closed, chain bool
	// after[i] describes the first i updates.
	after   [model.MaxOps + 1]prefix
	updates [model.MaxOps]history.Update
	clocks  [model.MaxOps][model.MaxReplicas]int
	scratch []history.Update
	// plainSetAgrees remembers porcupine's verdicts, which many shapes share.
	plainSetAgrees map[chainRead]bool
}

type prefix struct {
	ofKind    [spec.MaxKinds]model.Mask
	ofElement [model.MaxElements]model.Mask
	// alive holds the adds that survive every remove so far.
	alive    model.Mask
	expected model.Read
}

type chainRead struct {
	size   int
	labels [model.MaxOps]model.Label
	read   model.Read
}

// NewMasks returns a judge of whatever h holds.
func NewMasks(p *model.Problem, h *model.History) *Masks {
	m := &Masks{p: p, h: h, plainSetAgrees: map[chainRead]bool{}}
	ranking := p.Spec.Ranking()
	m.ranked = ranking != nil && slices.Equal(ranking, p.Spec.Kinds)
	for k, kind := range p.Spec.Kinds {
		m.adds[k] = history.Adds(kind)
		for other, otherKind := range p.Spec.Kinds {
			if m.adds[k] != history.Adds(otherKind) && m.adds[k] == (other > k) {
				m.rivals[k] = append(m.rivals[k], uint8(other))
			}
		}
	}
	return m
}

// Start is called when the history has a new shape.
func (m *Masks) Start() {
	h := m.h
	m.closed = h.Closed()
	m.chain = h.Size == 0 || int(h.Depth[h.Size-1]) == h.Size
	for i := range h.Size {
		m.updates[i] = history.Update{ID: h.ID(i), Clock: m.clocks[i][:m.p.Replicas]}
		h.Clock(i, m.updates[i].Clock)
	}
}

// Label is called when update i has a new label.
func (m *Masks) Label(i int) {
	label, bit := m.h.Labels[i], model.Mask(1)<<i
	next := &m.after[i+1]
	*next = m.after[i]
	next.ofKind[label.Kind] |= bit
	next.ofElement[label.Element] |= bit
	if !m.ranked {
		return
	}
	var rivals model.Mask
	for _, kind := range m.rivals[label.Kind] {
		rivals |= next.ofKind[kind]
	}
	same := next.ofElement[label.Element]
	if !m.adds[label.Kind] {
		next.alive &^= same & (m.h.Past[i] | rivals)
	} else if m.h.Past[i].Covers(same & rivals) {
		next.alive |= bit
	}
	next.expected &^= 1 << label.Element
	if next.alive&same != 0 {
		next.expected |= 1 << label.Element
	}
}

// Allows reports whether a replica that has seen the whole history may read this.
func (m *Masks) Allows(read model.Read) bool {
	if !m.closed {
		return true
	}
	if m.p.CheckSpec && read != m.expected() {
		return false
	}
	return !m.p.CheckSequential || !m.chain || m.actsAsPlainSet(read)
}

func (m *Masks) expected() model.Read {
	whole := &m.after[m.h.Size]
	if m.ranked {
		return whole.expected
	}
	var read model.Read
	for element, own := range whole.ofElement[:len(m.p.Elements)] {
		if own != 0 && m.p.Spec.Present(m.spelt(own)) {
			read |= 1 << element
		}
	}
	return read
}

func (m *Masks) actsAsPlainSet(read model.Read) bool {
	const mostRemembered = 1 << 16
	key := chainRead{size: m.h.Size, read: read}
	copy(key.labels[:], m.h.Labels[:m.h.Size])
	agrees, known := m.plainSetAgrees[key]
	if !known {
		if len(m.plainSetAgrees) == mostRemembered {
			clear(m.plainSetAgrees)
		}
		agrees = ActsAsPlainSet(m.spelt(m.h.Whole()), names(m.p, read))
		m.plainSetAgrees[key] = agrees
	}
	return agrees
}

// MayRefuse reports whether a replica with this read may decline update i.
func (m *Masks) MayRefuse(i int, read model.Read) bool {
	label := m.h.Labels[i]
	var own []history.Update
	if m.p.Spec.MayRefuse != nil {
		own = m.spelt(m.h.Saw[i] & m.after[i].ofElement[label.Element])
	}
	return m.p.Spec.AllowsRefusal(m.p.Spec.Kinds[label.Kind], read.Has(label.Element), own)
}

// spelt writes updates out for a specification. The slice is good until the next call.
func (m *Masks) spelt(updates model.Mask) []history.Update {
	m.scratch = m.scratch[:0]
	for i := range updates.All() {
		u, label := m.updates[i], m.h.Labels[i]
		u.Kind, u.Element = m.p.Spec.Kinds[label.Kind], m.p.Elements[label.Element]
		u.Time = int(m.h.Depth[i] + label.Skew)
		m.scratch = append(m.scratch, u)
	}
	return m.scratch
}
