package explore_test

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// mutant describes a set that keeps every update and reads by the oracle, so
// it is correct, except that it misbehaves in a few calls picked by a hash.
// Faults thus sit on single edges of the search, where a reduction could hide them.
type mutant struct {
	// Spec is "own" for a type that lists its updates, and reads the set that they would make with their number.
	Spec string
	// Limit, unless 0, is the most adds that an own type's invariant allows. It refuses to make more.
	Limit    int
	Style    impls.Style
	Portable bool
	// Symmetric mutants pick their calls by counts alone.
	Symmetric bool

	// Flushes: messages are gathered. OmitsParked is declared, which only narrows the search.
	Flushes, OmitsParked bool

	Call, Effect string
	Salt, Rarity uint32
	// LeastUpdates keeps the fault out of the smallest states.
	LeastUpdates int
}

var mutants = rapid.Custom(func(t *rapid.T) mutant {
	m := mutant{
		Spec:      pick(t, "spec", "remove-add-wins", "add-wins", "remove-wins-covered", "lww-add", "causal-length"),
		Style:     pick(t, "style", impls.State, impls.Op, impls.Delta),
		Portable:  rapid.Bool().Draw(t, "portable"),
		Symmetric: rapid.Bool().Draw(t, "symmetric"),
		Effect:    pick(t, "effect", "mark", "mark", "mark quietly", "mark to refuse", "forget", "fail"),
		Salt:      rapid.Uint32().Draw(t, "salt"), Rarity: pick[uint32](t, "rarity", 2, 5, 17, 61),
		LeastUpdates: pick(t, "least updates", 1, 2, 2, 3, 3),
	}
	if pick(t, "own", true, false, false) {
		m.Spec, m.Limit = "own", pick(t, "limit", 0, 0, 0, 1, 2)
	}
	m.Call = pick(t, "call", map[impls.Style][]string{
		impls.State: {"merge", "merge", "merge", "update", "restart", "source"},
		impls.Op:    {"deliver", "deliver", "deliver", "update", "restart"},
		impls.Delta: {"merge", "deliver", "join", "update", "restart"},
	}[m.Style]...)
	if m.Flushes = m.Style != impls.State && pick(t, "flushes", true, false, false); m.Flushes && (m.Call == "join" || m.Call == "restart") {
		m.Call = "flush"
	}
	m.OmitsParked = m.Style == impls.Delta && pick(t, "omits parked", true, false, false)
	return m
})

// pick draws evenly, where rapid.SampledFrom would favour the first.
func pick[T any](t *rapid.T, label string, choices ...T) T {
	return rapid.Permutation(choices).Draw(t, label)[hash(rapid.Uint64().Draw(t, label))%uint32(len(choices))]
}

func hash(values ...any) uint32 {
	h := fnv.New32a()
	_, _ = fmt.Fprint(h, values...)
	return h.Sum32() >> 3
}

type logSet struct {
	owner   int
	updates []history.Update // sorted, and replaced rather than changed
	unsent  []history.Update
	// marked is state that no read shows at first.
	marked bool
}

func joined(a, b []history.Update) []history.Update {
	all := slices.Concat(a, b)
	slices.SortFunc(all, func(u, v history.Update) int { return cmp.Or(u.Replica-v.Replica, u.Seq-v.Seq) })
	return slices.CompactFunc(all, func(u, v history.Update) bool { return u.ID == v.ID })
}

func appendUpdates(buf []byte, updates []history.Update) []byte {
	for _, u := range updates {
		buf = append(append(append(buf, byte(u.Replica), byte(u.Seq), byte(u.Time)), u.Kind...), u.Element...)
		for _, count := range u.Clock {
			buf = append(buf, byte(count))
		}
	}
	return buf
}

// picks reports whether the mutant misbehaves on these operands.
func (m mutant) picks(rarity uint32, owner int, operands ...[]history.Update) bool {
	h := fnv.New32a()
	key := []byte{byte(m.Salt), byte(m.Salt >> 8), byte(rarity)}
	for _, updates := range operands {
		if !m.Symmetric {
			key = appendUpdates(append(key, byte(owner)), updates)
			continue
		}
		var adds, own byte
		for _, u := range updates {
			if history.Adds(u.Kind) {
				adds++
			}
			if u.Replica == owner {
				own++
			}
		}
		key = append(key, byte(len(updates)), adds, own)
	}
	_, _ = h.Write(key)
	return (h.Sum32()>>7)%rarity == 0
}

// absorb adds updates to s, and misbehaves if this call is picked.
func (m mutant) absorb(call string, s *logSet, updates []history.Update) error {
	before := s.updates
	s.updates = joined(before, updates)
	if call != m.Call || len(s.updates) < m.LeastUpdates || !m.picks(m.Rarity, s.owner, before, updates) {
		return nil
	}
	switch m.Effect {
	case "fail":
		return errors.New("seeded failure")
	case "forget":
		s.updates = before
	default:
		s.marked = true
	}
	return nil
}

func (m mutant) read(oracle *spec.Spec, s *logSet) []string {
	read := oracle.Read(s.updates)
	if s.marked && m.Effect == "mark" && m.picks(3, s.owner, s.updates) {
		return nil
	}
	return read
}

// ownType makes the mutant of an add-wins set a type that lists its updates.
func (m mutant) ownType() impls.Type[*logSet] {
	m.Spec = "add-wins"
	set := m.set()
	read, update := set.Read, set.Update
	adds := func(s *logSet) int {
		return len(slices.DeleteFunc(slices.Clone(s.updates), func(u history.Update) bool { return u.Kind != "add" }))
	}
	set.Spec, set.Read, set.Updates = "", nil, []string{"add a", "remove a"}
	set.Value = func(s *logSet) any { return map[string]any{"has": read(s), "adds": adds(s)} }
	set.Update = func(s *logSet, u impls.Update) (any, error) {
		if u.Element = u.Args; m.Limit > 0 && u.Kind == "add" && adds(s) >= m.Limit {
			return nil, impls.ErrRefused
		}
		return update(s, u)
	}
	set.Invariant = func(s *logSet) error {
		if m.Limit > 0 && adds(s) > m.Limit {
			return errors.New("too many")
		}
		return nil
	}
	return set
}

func (m mutant) set() impls.Type[*logSet] {
	if m.Spec == "own" {
		return m.ownType()
	}
	oracle := specNamed(m.Spec)
	set := impls.Type[*logSet]{
		Name: "mutant", Spec: m.Spec, Portable: m.Portable, Symmetric: m.Symmetric, OmitsParked: m.OmitsParked,
		New: func(replica, _ int) *logSet {
			if m.Portable {
				return &logSet{owner: -1}
			}
			return &logSet{owner: replica}
		},
		Update: func(s *logSet, u impls.Update) (any, error) {
			present := slices.Contains(m.read(oracle, s), u.Element)
			if u.Kind == "remove" && !present && s.marked == (m.Effect == "mark to refuse") {
				return nil, impls.ErrRefused
			}
			made := history.Update{ID: u.ID, Kind: u.Kind, Element: u.Element, Time: u.Time, Clock: make([]int, 3)}
			for _, seen := range s.updates {
				for r, count := range seen.Clock {
					made.Clock[r] = max(made.Clock[r], count)
				}
			}
			made.Clock[u.ID.Replica] = u.ID.Seq
			if m.Flushes {
				s.unsent = joined(s.unsent, []history.Update{made})
			}
			return []history.Update{made}, m.absorb("update", s, []history.Update{made})
		},
		Read:    func(s *logSet) []string { return m.read(oracle, s) },
		Restart: func(s *logSet) (*logSet, error) { return s, m.absorb("restart", s, nil) },
		Clone:   func(s *logSet) *logSet { c := *s; return &c },
		Dump: func(buf []byte, s *logSet) []byte {
			if s.marked {
				buf = append(buf, '!')
			}
			return appendUpdates(append(buf, byte(len(s.unsent))), s.updates)
		},
	}
	if m.Style != impls.Op {
		set.Merge = func(s, from *logSet) error {
			// Whether the source is marked depends on the receiver too, unless the salt is even.
			if m.Call == "source" && len(from.updates) >= m.LeastUpdates && m.picks(m.Rarity, from.owner, from.updates, s.updates[:len(s.updates)*int(m.Salt%2)]) {
				from.marked = true
			}
			return m.absorb("merge", s, from.updates)
		}
	}
	if m.Flushes {
		set.Flush = func(s *logSet) (any, error) {
			message := &logSet{owner: s.owner, updates: s.unsent}
			if s.unsent = nil; m.Call == "flush" && m.Effect == "forget" && m.picks(m.Rarity, s.owner, s.updates, message.updates) {
				return nil, nil
			}
			return message.updates, m.absorb("flush", s, nil)
		}
	}
	if m.Style != impls.State {
		set.Deliver = func(s *logSet, message any) error { return m.absorb("deliver", s, message.([]history.Update)) }
	}
	if m.Style == impls.Delta {
		set.Join = func(a, b any) (any, error) {
			scratch := &logSet{owner: -1, updates: a.([]history.Update)}
			err := m.absorb("join", scratch, b.([]history.Update))
			return scratch.updates, err
		}
	}
	return set
}

// limited is a set that admits to less than it can do.
type limited struct {
	impls.Set
	limit func(*impls.Info)
}

type limitedSession struct {
	impls.Session
	info impls.Info
}

func (l limited) Open(timeout time.Duration) (impls.Session, error) {
	session, err := l.Set.Open(timeout)
	if err != nil {
		return nil, err
	}
	info := session.Info()
	l.limit(&info)
	return limitedSession{session, info}, nil
}

func (s limitedSession) Info() impls.Info { return s.info }

func withoutClone(set impls.Set) impls.Set {
	return limited{set, func(info *impls.Info) { info.CanClone = false }}
}

func withoutDump(set impls.Set) impls.Set {
	return limited{set, func(info *impls.Info) { info.CanDump = false }}
}

// asIfRemote has the checker send whole batches, as it does to an adapter.
func asIfRemote(set impls.Set) impls.Set {
	return limited{set, func(info *impls.Info) { info.Remote = true }}
}

func withoutPromises(set impls.Set) impls.Set {
	return limited{set, func(info *impls.Info) { info.Portable, info.Symmetric = false, false }}
}
