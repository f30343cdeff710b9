package dotstore

import (
	"maps"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func sortedDots(lowestRank Rank, compare func(dot, dot) int) *rapid.Generator[[]dot] {
	one := rapid.Custom(func(t *rapid.T) dot {
		return newDot(
			rapid.SampledFrom([]uint64{0, 1, 2, 3, 4, math.MaxUint64}).Draw(t, "replica"),
			rapid.SampledFrom([]Rank{lowestRank, math.MaxUint8}).Draw(t, "rank"),
			rapid.SampledFrom([]uint64{1, 2, math.MaxUint16, math.MaxUint16 + 1, largestCount}).Draw(t, "count"))
	})
	return rapid.Map(rapid.SliceOfN(one, 0, 10), func(dots []dot) []dot {
		slices.SortFunc(dots, compareDots)
		return slices.CompactFunc(dots, func(a, b dot) bool { return compare(a, b) == 0 })
	})
}

func TestPackedTableIsAPlainMap(t *testing.T) {
	live, removes := sortedDots(Plain, compareDots), sortedDots(Wins, compareCounters)
	rapid.Check(t, func(t *rapid.T) {
		packed, plain := new(State[int]), map[int]entry{}
		element := rapid.IntRange(0, rapid.SampledFrom([]int{2, 30}).Draw(t, "highest"))
		put := func(t *rapid.T, en entry) {
			e := element.Draw(t, "element")
			i := packed.entries.findOrInsert(e)
			packed.entries.store(i, en)
			packed.entries.deleteIfEmpty(e, i)
			if plain[e] = en; en.empty() {
				delete(plain, e)
			}
		}
		store := func(t *rapid.T) { put(t, entry{live.Draw(t, "live"), removes.Draw(t, "removes")}) }
		t.Repeat(map[string]func(*rapid.T){
			"store": store, "store again": store,
			"delete": func(t *rapid.T) { put(t, entry{}) },
			"clone": func(*rapid.T) {
				source := packed
				packed = new(State[int])
				packed.CopyFrom(source, new(Room[int]))
			},
			"removeWins": func(t *rapid.T) {
				e, by := element.Draw(t, "element"), uint64(rapid.IntRange(0, 4).Draw(t, "by"))
				packed.ClearAndCount(by, e)
				plain[e], _ = plain[e].withRemove(by, Wins)
			},
			"": func(t *rapid.T) { requireSameEntries(t, &packed.entries, plain) },
		})
	})
}

func TestPackedMergeIsThePlainJoin(t *testing.T) {
	live, removes := sortedDots(Plain, compareDots), sortedDots(Wins, compareCounters)
	const elements = 4
	draw := func(t *rapid.T, highest uint64) (*State[int], map[int]entry) {
		packed, plain := new(State[int]), map[int]entry{}
		for e := range elements {
			en := entry{live.Draw(t, "live"), removes.Draw(t, "removes")}
			if en.removes = slices.DeleteFunc(en.removes, func(d dot) bool { return d.replica > highest }); !en.empty() {
				packed.entries.store(packed.entries.insert(e), en)
				plain[e] = en
			}
		}
		return packed, plain
	}
	rapid.Check(t, func(t *rapid.T) {
		// The counters of two replicas fit in the columns, and those of all do not.
		highest := rapid.SampledFrom([]uint64{1, math.MaxUint64}).Draw(t, "highest")
		packed, ours := draw(t, highest)
		other, theirs := draw(t, highest)
		// The first merge gives the sides the same columns, where they fit.
		for range 2 {
			packed.Merge(other)
			for e := range elements {
				var we, they side
				var joined entry
				joined.removes, we.missed, they.missed = joinRemoves(ours[e].removes, theirs[e].removes, nil)
				joined.live = joinLive(ours[e].live, theirs[e].live, nil, &we, &they)
				if ours[e] = joined; joined.empty() {
					delete(ours, e)
				}
			}
			requireSameEntries(t, &packed.entries, ours)
			packed, other, ours, theirs = other, packed, theirs, ours
		}
	})
}

func requireSameEntries(t *rapid.T, packed *table[int], plain map[int]entry) {
	elements, rows := slices.Sorted(maps.Keys(plain)), packed.sorted(nil)
	var live, ranked int
	if len(rows) != len(elements) || packed.len() != len(elements) {
		t.Fatalf("%d rows and length %d for the elements %v", len(rows), packed.len(), elements)
	}
	for n, e := range elements {
		if i, found := packed.find(e); !found || i != rows[n] {
			t.Fatalf("element %d is in row %d (found: %v), but sorted gives %d", e, i, found, rows[n])
		}
		got, want := packed.load(rows[n], entry{}), plain[e]
		if !slices.Equal(got.live, want.live) || !slices.Equal(got.removes, want.removes) {
			t.Fatalf("element %d: got %v, want %v", e, got, want)
		}
		live += oneIf(len(want.live) > 0)
		ranked += oneIf(slices.ContainsFunc(want.live, func(d dot) bool { return d.rank() > Plain }))
	}
	if packed.liveRows != live || packed.rankedRows != ranked {
		t.Fatalf("%d rows are counted as live and %d as ranked, want %d and %d", packed.liveRows, packed.rankedRows, live, ranked)
	}
}
