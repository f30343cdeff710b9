package dotstore

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"reflect"
)

const (
	magicSize  = 3
	headerSize = magicSize + 2
	// smallestItem is the fewest bytes in a run or a dot, and smallestEntry in an entry.
	smallestItem, smallestEntry = 3, 2
	// largestCount leaves so much room that no counter can wrap around.
	largestCount = 1 << (countBits - 1)
)

// Decode replaces s with the state in data, or leaves it unchanged on an error.
func (s *State[E]) Decode(data []byte, f *Format) error {
	r := openFrame(data, f, classOf[E]())
	decoded := State[E]{seen: r.runs()}
	var previous E
	for i, n := 0, r.length(smallestEntry); i < n && r.err == nil; i++ {
		e := readElement[E](r)
		r.require(i == 0 || previous < e, "the elements are out of order")
		en := r.entry(f, decoded.seen)
		r.require(!en.empty() || f.empties == keepEmpty, "an element has neither adds nor removes")
		decoded.entries.store(decoded.entries.insert(e), en)
		previous = e
	}
	r.require(len(r.rest) == 0, "there are bytes after the last element")
	if r.err != nil {
		return fmt.Errorf("%s: cannot decode: %w", f.library, r.err)
	}
	*s = decoded
	return nil
}

// reader keeps its first error, and yields zeros from then on.
type reader struct {
	rest []byte
	err  error
}

// openFrame checks the header and the checksum, and reads what lies between.
func openFrame(data []byte, f *Format, want class) *reader {
	end := len(data) - crc32.Size
	var err error
	switch {
	case end < headerSize:
		err = fmt.Errorf("the data is truncated: only %d bytes", len(data))
	case string(data[:magicSize]) != f.magic:
		err = wrongMagic(string(data[:magicSize]), f)
	case data[magicSize] != version:
		err = fmt.Errorf("the data has format %d; this version reads format %d", data[magicSize], version)
	case binary.LittleEndian.Uint32(data[end:]) != crc32.Checksum(data[:end], castagnoli):
		err = errors.New("the checksum is wrong: the data is truncated, extended or corrupt")
	case class(data[headerSize-1]) != want:
		err = fmt.Errorf("the elements have type %q, not %q (s: string, i: signed, u: unsigned)", data[headerSize-1], want)
	default:
		return &reader{rest: data[headerSize:end]}
	}
	return &reader{err: err}
}

func wrongMagic(magic string, want *Format) error {
	var whose string
	for _, f := range formats {
		if f.magic == magic {
			whose = fmt.Sprintf(": it is a %s of package %s, not a %s of package %s", f.noun, f.library, want.noun, want.library)
		}
	}
	return fmt.Errorf("the data begins with %q, not %q%s", magic, want.magic, whose)
}

func (r *reader) require(holds bool, otherwise string) {
	if !holds && r.err == nil {
		r.rest, r.err = nil, errors.New(otherwise)
	}
}

func (r *reader) number() uint64 {
	value, size := binary.Uvarint(r.rest)
	r.require(size != 0, "the data ends too early")
	r.require(size == 1 || size > 1 && r.rest[size-1] != 0, "a number is too long")
	if r.err != nil {
		return 0
	}
	r.rest = r.rest[size:]
	return value
}

// length reads how many items follow, and checks that there is room for them.
func (r *reader) length(itemSize int) int {
	n := r.number()
	r.require(n <= uint64(len(r.rest)/itemSize), "a length is larger than the data")
	if r.err != nil {
		return 0
	}
	return int(n)
}

func (r *reader) count() uint64 {
	n := r.number()
	r.require(1 <= n && n <= largestCount, "a counter is out of range")
	return n
}

func (r *reader) runs() runs {
	rs := make(runs, r.length(smallestItem))
	for i := range rs {
		rs[i] = run{replica: r.number(), first: r.count(), last: r.count()}
		r.require(rs[i].first <= rs[i].last, "a run ends before it begins")
		r.require(i == 0 || compareRuns(rs[i-1], rs[i]) < 0 && !rs[i-1].touches(rs[i]), "the runs touch or are out of order")
	}
	return rs
}

func (r *reader) dots(compare func(dot, dot) int) []dot {
	dots := make([]dot, r.length(smallestItem))
	for i := range dots {
		replica, rank := r.number(), r.number()
		r.require(rank <= uint64(Highest), "a rank is out of range")
		dots[i] = newDot(replica, Rank(rank), r.count())
		r.require(i == 0 || compare(dots[i-1], dots[i]) < 0, "an element's updates are out of order")
	}
	return dots
}

func (r *reader) entry(f *Format, seen runs) entry {
	en := entry{live: r.dots(compareDots)}
	if f.counts {
		en.removes = r.dots(compareCounters)
	}
	for _, d := range en.live {
		r.require(seen.contains(d), "a live update is not among those seen")
		r.require(f.counts || d.rank() <= Wins, "an update is neither an add nor a removeWins")
	}
	for _, remove := range en.removes {
		r.require(remove.rank() > Plain, "a plain remove is counted")
	}
	return en
}

func readElement[E cmp.Ordered](r *reader) (e E) {
	const tooLarge = "an element is too large for the set's type"
	switch value := reflect.ValueOf(&e).Elem(); classOf[E]() {
	case classSigned:
		zigzag := r.number()
		n := int64(zigzag>>1) ^ -int64(zigzag&1)
		r.require(!value.OverflowInt(n), tooLarge)
		value.SetInt(n)
	case classUnsigned:
		n := r.number()
		r.require(!value.OverflowUint(n), tooLarge)
		value.SetUint(n)
	case classString:
		size := r.length(1)
		value.SetString(string(r.rest[:size]))
		r.rest = r.rest[size:]
	}
	return e
}
