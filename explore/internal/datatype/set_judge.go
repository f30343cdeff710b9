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
	after   [model.MaxOps + 1]prefix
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
	// expected is the digest of the read that they give.
	expected uint64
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
	return m
}

func (m *setJudge) Start() {
	h := m.h
	m.closed = h.Closed()
	m.chain = h.Size == 0 || int(h.Depth[h.Size-1]) == h.Size
	for i := range h.Size {
		h.Clock(i, m.clocks[i][:m.p.Replicas])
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
	} else if m.h.Past[i].Covers(same & rivals) {
		next.alive |= bit
	}
	next.expected &^= 1 << element
	if next.alive&same != 0 {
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
	whole := &m.after[m.h.Size]
	if m.ranked {
		return whole.expected
	}
	var read uint64
	for element, own := range whole.ofElement[:len(m.elements)] {
		if own != 0 && m.spec.Present(m.spelt(own)) {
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
		agrees = actsAsPlainSet(m.spelt(m.h.Whole()), m.Listed(read))
		m.plainSetAgrees[key] = agrees
	}
	return agrees
}

func (m *setJudge) MayRefuse(i int, read model.Read) bool {
	kind, element := m.does(i)
	var own []history.Update
	if m.spec.MayRefuse != nil {
		own = m.spelt(m.h.Saw[i] & m.after[i].ofElement[element])
	}
	return m.spec.AllowsRefusal(m.spec.Kinds[kind], read.Content().Digest>>element&1 != 0, own)
}

// spelt writes updates out for a specification. The slice is good until the next call.
func (m *setJudge) spelt(updates model.Mask) []history.Update {
	m.scratch = m.scratch[:0]
	for i := range updates.All() {
		m.scratch = append(m.scratch, m.p.Update(m.h.Labels[i], m.h.ID(i), int(m.h.Depth[i]), m.clocks[i][:m.p.Replicas]))
	}
	return m.scratch
}
