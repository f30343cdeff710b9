package datatype

import (
	"math/bits"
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
	// rivals has, for each kind, a bit for the kinds on the other side that decide
	// a race with it: weaker adds for a remove, stronger removes for an add.
	rivals [spec.MaxKinds]uint8
	ranked bool
	// numbered is the alphabet, in a form that is quicker to look up.
	numbered [spec.MaxKinds * model.MaxKeys]meaning

	closed, chain bool
	// ofKind and ofElement hold the updates as they were last labelled, and lastly those labels.
	ofKind    [spec.MaxKinds]model.Mask
	ofElement [model.MaxKeys]model.Mask
	lastly    [model.MaxOps]meaning
	// after[i] describes the first i updates.
	after [model.MaxOps + 1]prefix
	// stamps holds what the shape decides of each update.
	stamps  [model.MaxOps]history.Update
	clocks  [model.MaxOps][model.MaxReplicas]int
	scratch []history.Update
	// plainSetAgrees remembers porcupine's verdicts, which many shapes share.
	plainSetAgrees map[chainRead]bool
}

type meaning struct{ kind, element uint8 }

type prefix struct {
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
	if t.spec.Allows != nil {
		return literal{p, t.spec, t}.judge(h)
	}
	m := &setJudge{set: t, p: p, h: h, plainSetAgrees: map[chainRead]bool{}}
	ranking := t.spec.Ranking()
	m.ranked = ranking != nil && slices.Equal(ranking, t.spec.Kinds)
	for k, kind := range t.spec.Kinds {
		m.adds[k] = history.Adds(kind)
		for other, otherKind := range t.spec.Kinds {
			if m.adds[k] != history.Adds(otherKind) && m.adds[k] == (other > k) {
				m.rivals[k] |= 1 << other
			}
		}
	}
	for i, u := range t.alphabet.Updates {
		m.numbered[i].kind, m.numbered[i].element = uint8(u.Kind), uint8(u.Keys[0])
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
func (m *setJudge) does(i int) (kind, element uint8) {
	u := m.numbered[m.h.Labels[i].Update]
	return u.kind, u.element
}

func (m *setJudge) Label(i int) {
	if !m.ranked {
		return
	}
	bit, was, is := model.Mask(1)<<i, m.lastly[i], m.numbered[m.h.Labels[i].Update]
	m.ofKind[was.kind] &^= bit
	m.ofElement[was.element] &^= bit
	m.ofKind[is.kind] |= bit
	m.ofElement[is.element] |= bit
	m.lastly[i] = is

	var rivals model.Mask
	for kinds := m.rivals[is.kind]; kinds != 0; kinds &= kinds - 1 {
		rivals |= m.ofKind[bits.TrailingZeros8(kinds)]
	}
	next, element, same := m.after[i], uint64(1)<<is.element, m.ofElement[is.element]&(bit<<1-1)
	if !m.adds[is.kind] {
		next.alive &^= same & (m.h.Past[i] | rivals)
		next.shared &^= element
	} else if m.h.Past[i].Covers(same & rivals) {
		next.alive |= bit
	}
	if next.expected = next.expected&^element | next.shared; next.alive&same != 0 {
		next.expected |= element
	}
	m.after[i+1] = next
}

func (m *setJudge) Source(int, model.Read) {}

func (m *setJudge) Allows(read model.Read) bool {
	if !m.closed {
		return true
	}
	if m.p.CheckSpec && read.Digest() != m.expected() {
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
		agrees = ordinarySet.couldRead(m.spelt(m.h.Whole(), everyElement), m.listed(read))
		m.plainSetAgrees[key] = agrees
	}
	return agrees
}

func (m *setJudge) MayRefuse(i int, read model.Read) bool {
	kind, element := m.does(i)
	var own []history.Update
	if m.spec.MayRefuse != nil {
		own = m.spelt(m.h.Saw[i], int(element))
	}
	return m.spec.AllowsRefusal(m.spec.Kinds[kind], read.Digest()>>element&1 != 0, own)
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
		if kind, own := m.does(i); element == everyElement || int(own) == element {
			u := m.stamps[i]
			u.Kind, u.Element, u.Time = m.spec.Kinds[kind], m.elements[own], u.Time+int(m.h.Labels[i].Skew)
			m.scratch = append(m.scratch, u)
		}
	}
	return m.scratch
}
