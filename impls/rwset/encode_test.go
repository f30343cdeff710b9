package rwset_test

import (
	"bytes"
	"encoding"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

type codec interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
	fmt.Stringer
}

// sample uses every part of the format: ranks, a large id, and a gap.
func sample[E rwset.Element](a, b, c E) (*rwset.Set[E], *rwset.Delta[E]) {
	var s, other rwset.Set[E]
	var d rwset.Delta[E]
	s.Add(1, a)
	s.RemoveWins(1, b)
	d.Join(s.AddDelta(1, b, rwset.Plain))
	other.Add(math.MaxUint64, a)
	s.Apply(other.AddDelta(math.MaxUint64, b, 200))
	d.Join(s.RemoveDelta(1, c, 3))
	s.Add(1, c)
	d.Join(s.RemoveDelta(1, a, rwset.Plain))
	return &s, &d
}

type pin struct {
	file        string
	value, zero codec
}

func pins() []pin {
	type userID uint64
	stringSet, stringDelta := sample("", "Zoë", "a\x00b")
	signedSet, _ := sample[int64](0, math.MinInt64, math.MaxInt64)
	unsignedSet, _ := sample[userID](300, 0, math.MaxUint64)
	return []pin{
		{"empty.set", new(rwset.Set[string]), new(rwset.Set[string])},
		{"string.set", stringSet, new(rwset.Set[string])},
		{"string.delta", stringDelta, new(rwset.Delta[string])},
		{"signed.set", signedSet, new(rwset.Set[int64])},
		{"unsigned.set", unsignedSet, new(rwset.Set[userID])},
		{"large.set", filled(200), new(rwset.Set[int])},
	}
}

// Users have such files on disk, so these are never to be rewritten.
func TestFormat1IsPinned(t *testing.T) {
	for _, p := range pins() {
		pinned, err := os.ReadFile(filepath.Join("testdata", "format1", p.file))
		if err != nil {
			t.Fatal(err)
		}
		if got := encode(t, p.value); !bytes.Equal(got, pinned) {
			t.Errorf("%s: encoded %x, want %x", p.file, got, pinned)
		}
		if err := p.zero.UnmarshalBinary(pinned); err != nil || p.zero.String() != p.value.String() {
			t.Errorf("%s: decoded %v (error %v), want %v", p.file, p.zero, err, p.value)
		}
	}
}

func seal(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(data), crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)))
}

// frame writes a header and numbers, with a correct checksum.
func frame(header string, numbers ...uint64) []byte {
	data := []byte(header)
	for _, n := range numbers {
		data = binary.AppendUvarint(data, n)
	}
	return seal(data)
}

func TestAppendFollowsTheDocumentedLayout(t *testing.T) {
	var s rwset.Set[string]
	s.RemoveWins(7, "a")
	s.Add(7, "a")
	got, err := s.AppendBinary([]byte("before"))
	want := append([]byte("before"), frame("RWS\x01s", 1, 7, 1, 1, 1, 1, 'a', 1, 7, 0, 1, 1, 7, 1, 1)...)
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %x (error %v), want %x", got, err, want)
	}
}

func requireRejected(t *testing.T, target codec, data []byte, cause string) {
	t.Helper()
	before := target.String()
	if err := target.UnmarshalBinary(data); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("%x: got the error %v, want one with %q", data, err, cause)
	}
	if target.String() != before {
		t.Errorf("%x: the value changed to %v", data, target)
	}
}

func TestDamageIsRejected(t *testing.T) {
	set, delta := sample("a", "b", "c")
	for _, value := range []codec{set, delta} {
		data := encode(t, value)
		requireRejected(t, value, append(slices.Clip(data), 0), "extended")
		for size := range data {
			requireRejected(t, value, data[:size], "truncated")
			if size < len(data)-crc32.Size {
				requireRejected(t, value, seal(data[:size]), "cannot decode")
			}
		}
		for bit := range 8 * len(data) {
			flipped := slices.Clone(data)
			flipped[bit/8] ^= 1 << (bit % 8)
			requireRejected(t, value, flipped, "cannot decode")
		}
	}
}

func TestMalformedInputNamesItsCause(t *testing.T) {
	const header = "RWS\x01u"
	target, _ := sample[uint8](1, 2, 3)
	for _, c := range []struct {
		cause string
		data  []byte
	}{
		{`begins with "RWD"`, frame("RWD\x01u", 0, 0)},
		{"has format 2", frame("RWS\x02u", 0, 0)},
		{"have type 's'", frame("RWS\x01s", 0, 0)},
		{"ends too early", frame(header, 0)},
		{"bytes after", frame(header, 0, 0, 0)},
		{"number is too long", frame(header+"\x80\x00", 0)},
		{"number is too long", frame(header+strings.Repeat("\xff", 11), 0)},
		{"length is larger", frame(header, 1<<60, 0)},
		{"length is larger", frame(header, 0, math.MaxUint64)},
		{"length is larger", frame(header, 0, 1, 5, 1<<40, 0)},
		{"counter is out of range", frame(header, 1, 1, 0, 1, 0)},
		{"counter is out of range", frame(header, 1, 1, 1, math.MaxUint64, 0)},
		{"ends before it begins", frame(header, 1, 1, 2, 1, 0)},
		{"runs touch", frame(header, 2, 1, 1, 1, 1, 2, 2, 0)},
		{"runs touch or are out of order", frame(header, 2, 2, 1, 1, 1, 1, 1, 0)},
		{"too large for the set's type", frame(header, 0, 1, 256, 0, 1, 1, 1, 1)},
		{"neither adds nor removes", frame(header, 0, 1, 5, 0, 0)},
		{"elements are out of order", frame(header, 0, 2, 5, 0, 1, 1, 1, 1, 5, 0, 1, 1, 1, 1)},
		{"not among those seen", frame(header, 0, 1, 5, 1, 1, 0, 1, 0)},
		{"plain remove", frame(header, 0, 1, 5, 0, 1, 1, 0, 1)},
		{"rank is out of range", frame(header, 0, 1, 5, 0, 1, 1, 257, 1)},
		{"updates are out of order", frame(header, 0, 1, 5, 0, 2, 1, 1, 1, 1, 1, 2)},
	} {
		requireRejected(t, target, c.data, c.cause)
	}
	requireRejected(t, new(rwset.Set[int8]), encode(t, filled(200)), "too large for the set's type")
}

func FuzzDecode(f *testing.F) {
	for _, p := range pins()[:5] {
		data := encode(f, p.value)
		f.Add(data[:len(data)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		// Sealing lets the fuzzer past the checksum.
		for _, input := range [][]byte{data, seal(data)} {
			fuzzDecode(t, input, "a", "b", "c")
			fuzzDecode[int64](t, input, 1, 2, 3)
			fuzzDecode[uint16](t, input, 1, 2, 3)
		}
	})
}

func fuzzDecode[E rwset.Element](t *testing.T, data []byte, a, b, c E) {
	set, delta := sample(a, b, c)
	for _, target := range []codec{set, delta} {
		want := encode(t, target)
		if target.UnmarshalBinary(data) == nil {
			want = data
		}
		if got := encode(t, target); !bytes.Equal(got, want) {
			t.Fatalf("after decoding %x the value encodes as %x, want %x", data, got, want)
		}
	}

	// Whatever was accepted must be safe to merge, apply and save.
	left, _ := sample(c, a, b)
	right := set.Clone()
	right.Merge(left)
	left.Merge(set)
	requireEqual(t, "merging the other way", left, right)
	left.Apply(delta)
	if err := right.UnmarshalBinary(encode(t, left)); err != nil || right.Len() != left.Len() {
		t.Fatalf("saved %d elements and loaded %d (error %v)", left.Len(), right.Len(), err)
	}
}
