package datatype

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// setJudge allocates nothing, and decides a ranked specification in a few word operations.
type setJudge struct {
	*set
	p    *model.Problem
	h    *model.History
	adds [spec.MaxKinds]bool
	// rivals lists, for each kind, the kinds on the other side that decide a
	// race with it: weaker adds for a remove, stronger removes for an add.
	rivals [spec.MaxKinds][]uint8
	ranked bool

	closed, chain bool
	// after[i] describes the first i updates.
	after [model.MaxOps + 1]prefix
	// stamps holds what the shape decides of each update.
	stamps  [model.MaxOps]history.Update
	clocks  [model.MaxOps][model.MaxReplicas]int
	scratch []history.Update
	// plainSetAgrees remembers porcupine's verdicts, which many shapes share.
	plainSetAgrees map[chainRead]bool
}

type prefix struct {
	ofKind    [spec.MaxKinds]model.Mask
	ofElement [model.MaxKeys]model.Mask
	// alive holds the adds that survive every remove so far.
	alive model.Mask
	// expected is the digest of the read that they give. shared has the elements that an add of the set-up keeps in it.
	expected, shared uint64
}

type chainRead struct {
	size   int
	labels [model.MaxOps]model.Label
	read   model.Read
}

func (t *set) Judge(p *model.Problem, h *model.History) model.Judge {
	m := &setJudge{set: t, p: p, h: h, plainSetAgrees: map[chainRead]bool{}}
	ranking := t.spec.Ranking()
	m.ranked = ranking != nil && slices.Equal(ranking, t.spec.Kinds)
	for k, kind := range t.spec.Kinds {
		m.adds[k] = history.Adds(kind)
		for other, otherKind := range t.spec.Kinds {
			if m.adds[k] != history.Adds(otherKind) && m.adds[k] == (other > k) {
				m.rivals[k] = append(m.rivals[k], uint8(other))
			}
		}
	}
	for _, u := range p.Setup.Updates {
		// Each has seen all before it, so the last on an element decides.
		if m.after[0].shared &^= 1 << t.indexOf[u.Element]; history.Adds(u.Kind) {
			m.after[0].shared |= 1 << t.indexOf[u.Element]
		}
	}
	m.after[0].expected = m.after[0].shared
	return m
}

func (m *setJudge) Start() {
	h := m.h
	m.closed = h.Closed()
	m.chain = h.Size == 0 || int(h.Depth[h.Size-1]) == h.Size
	for i := range h.Size {
		h.Clock(i, m.clocks[i][:m.p.Replicas])
		m.stamps[i] = m.p.Update(model.Label{}, h.ID(i), int(h.Depth[i]), m.clocks[i][:m.p.Replicas])
	}
}

// does returns the kind and the element of update i.
func (m *setJudge) does(i int) (kind, element int) {
	u := &m.alphabet.Updates[m.h.Labels[i].Update]
	return u.Kind, u.Keys[0]
}

func (m *setJudge) Label(i int) {
	kind, element := m.does(i)
	bit := model.Mask(1) << i
	next := &m.after[i+1]
	*next = m.after[i]
	next.ofKind[kind] |= bit
	next.ofElement[element] |= bit
	if !m.ranked {
		return
	}
	var rivals model.Mask
	for _, rival := range m.rivals[kind] {
		rivals |= next.ofKind[rival]
	}
	same := next.ofElement[element]
	if !m.adds[kind] {
		next.alive &^= same & (m.h.Past[i] | rivals)
		next.shared &^= 1 << element
	} else if m.h.Past[i].Covers(same & rivals) {
		next.alive |= bit
	}
	next.expected &^= 1 << element
	if next.alive&same != 0 || next.shared>>element&1 != 0 {
		next.expected |= 1 << element
	}
}

func (m *setJudge) Allows(read model.Read) bool {
	if !m.closed {
		return true
	}
	if m.p.CheckSpec && read.Content().Digest != m.expected() {
		return false
	}
	return !m.p.CheckSequential || !m.chain || m.actsAsPlainSet(read)
}

func (m *setJudge) expected() uint64 {
	if m.ranked {
		return m.after[m.h.Size].expected
	}
	var read uint64
	for element := range m.elements {
		if own := m.spelt(m.h.Whole(), element); len(own) > 0 && m.spec.Present(own) {
			read |= 1 << element
		}
	}
	return read
}

func (m *setJudge) actsAsPlainSet(read model.Read) bool {
	const mostRemembered = 1 << 16
	key := chainRead{size: m.h.Size, read: read}
	copy(key.labels[:], m.h.Labels[:m.h.Size])
	agrees, known := m.plainSetAgrees[key]
	if !known {
		if len(m.plainSetAgrees) == mostRemembered {
			clear(m.plainSetAgrees)
		}
		agrees = actsAsPlainSet(m.spelt(m.h.Whole(), everyElement), m.listed(read))
		m.plainSetAgrees[key] = agrees
	}
	return agrees
}

func (m *setJudge) MayRefuse(i int, read model.Read) bool {
	kind, element := m.does(i)
	var own []history.Update
	if m.spec.MayRefuse != nil {
		own = m.spelt(m.h.Saw[i], element)
	}
	return m.spec.AllowsRefusal(m.spec.Kinds[kind], read.Content().Digest>>element&1 != 0, own)
}

const everyElement = -1

// spelt writes out the set-up and some updates, of one element, for a specification. The slice is good until the next call.
func (m *setJudge) spelt(updates model.Mask, element int) []history.Update {
	m.scratch = m.scratch[:0]
	for _, u := range m.p.Setup.Updates {
		if element == everyElement || u.Element == m.elements[element] {
			m.scratch = append(m.scratch, u)
		}
	}
	for i := range updates.All() {
		if kind, own := m.does(i); element == everyElement || own == element {
			u := m.stamps[i]
			u.Kind, u.Element, u.Time = m.spec.Kinds[kind], m.elements[own], u.Time+int(m.h.Labels[i].Skew)
			m.scratch = append(m.scratch, u)
		}
	}
	return m.scratch
}
