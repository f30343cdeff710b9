package store

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// Cache is what the workers of one search share. When it is full it starts
// afresh, which costs time but cannot change a result.
type Cache struct {
	budget  int64
	current atomic.Pointer[generation]
	// updates counts those that the set has run. It paces the cross-examination, as does generation.ran.
	updates atomic.Int64
	// machines counts those that use it.
	machines atomic.Uint32
}

// NewCache returns a cache that keeps within about this many bytes.
func NewCache(memory int64) *Cache {
	// The rest is for the generation being left, and for the garbage collector.
	c := &Cache{budget: memory / 5 * 2}
	c.current.Store(newGeneration(c.budget))
	return c
}

// generation is the cache between two fresh starts. Values mean something only within one.
type generation struct {
	full atomic.Bool
	_    [64]byte // keeps the flag, which every worker polls, off the lock's cache line

	mu    briefLock
	room  int64
	calls table
	// ran counts the calls that the set has run.
	ran    int
	states []state
	// sampled says, for each state, what its sample already holds.
	sampled  []sampled
	byDump   map[identity]Value
	messages []message
	// byParking numbers the lists of parked messages.
	byParking map[parking]int32
	random    *rand.Rand
	byText    map[xxh3.Uint128]Value
	// byExport holds the first state to give each export, and exports what those states gave.
	byExport map[xxh3.Uint128]Value
	exports  map[Value]any
}

// briefLock is held for microseconds, which is less than it takes to put a worker to sleep and wake it.
type briefLock struct{ sync.Mutex }

func (l *briefLock) Lock() {
	const tries = 20_000
	for range tries {
		if l.TryLock() {
			return
		}
	}
	l.Mutex.Lock()
}

// identity tells states apart. Dumps compare only at one replica, unless the problem shares states.
type identity struct {
	dump    xxh3.Uint128
	replica uint8
	// parked is the list of messages that came early and left the dump as it was, or 0.
	// The replica may keep them somewhere unseen, so the list counts, and so does its order.
	parked int32
}

// parking is a list of parked messages: an earlier list, and one more.
type parking struct {
	earlier int32
	message Value
}

type message struct {
	content any
	text    xxh3.Uint128
}

type state struct {
	identity
	read model.Read
	// recipe is the call that first gave the state. With it, any worker can
	// build the state in its own session.
	recipe Call
	// bytes is the rough size of an object in this state.
	bytes int
	// sample is the part of its calls that the cross-examination draws on.
	sample *sample
}

// Rough costs in bytes, since a set's objects cannot be measured.
const (
	stateBytes   = 512
	objectBytes  = 256
	bytesPerDump = 8
)

func newGeneration(budget int64) *generation {
	return &generation{
		room:      budget,
		calls:     newTable(256),
		states:    make([]state, FirstValue),
		sampled:   make([]sampled, FirstValue),
		byDump:    map[identity]Value{},
		messages:  make([]message, FirstValue),
		byParking: map[parking]int32{},
		random:    rand.New(rand.NewPCG(1, 1)),
		byText:    map[xxh3.Uint128]Value{},
		byExport:  map[xxh3.Uint128]Value{},
		exports:   map[Value]any{},
	}
}

// The methods below need the lock.

func (g *generation) spend(bytes int) {
	g.room -= int64(bytes)
	if g.room < 0 || len(g.states)+len(g.messages) > mostValues/4*3 {
		g.full.Store(true)
	}
	if len(g.states) > mostValues || len(g.messages) > mostValues {
		driver.Abort(model.NoFixedPoint)
	}
}

func (g *generation) internState(id identity, read model.Read, recipe Call, dumpSize int) (value Value, isNew bool) {
	value, known := g.byDump[id]
	if !known {
		value = Value(len(g.states))
		g.byDump[id] = value
		g.states = append(g.states, state{identity: id, read: read, recipe: recipe, bytes: objectBytes + bytesPerDump*dumpSize, sample: new(sample)})
		g.sampled = append(g.sampled, 0)
		g.spend(stateBytes + len(read.Content().Text))
	}
	return value, !known
}

func (g *generation) internMessage(content any, text []byte) Value {
	hash := xxh3.Hash128(text)
	value, known := g.byText[hash]
	if !known {
		value = Value(len(g.messages))
		g.byText[hash] = value
		g.messages = append(g.messages, message{content, hash})
		g.spend(objectBytes + bytesPerDump*len(text))
	}
	return value
}

// park returns a list with one more message.
func (g *generation) park(list int32, message Value) int32 {
	longer := parking{list, message}
	if _, known := g.byParking[longer]; !known {
		g.byParking[longer] = int32(len(g.byParking) + 1)
	}
	return g.byParking[longer]
}

// internExport returns the first state that gave an export.
func (g *generation) internExport(of Value, content any, text []byte) Value {
	hash := xxh3.Hash128(text)
	if _, known := g.byExport[hash]; !known {
		g.byExport[hash], g.exports[of] = of, content
		g.spend(objectBytes + bytesPerDump*len(text))
	}
	return g.byExport[hash]
}

func (g *generation) remember(call Call, result Result) {
	g.calls.put(call, result, func(growth int, must bool) bool {
		// A table that may not grow can take a little more while the workers leave it.
		if g.room < int64(growth) && !must {
			g.full.Store(true)
			return false
		}
		g.spend(growth)
		return true
	})
}
