package rwset_test

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/internal/settest"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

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

func pins() []settest.Pin {
	type userID uint64
	stringSet, stringDelta := sample("", "Zoë", "a\x00b")
	signedSet, _ := sample[int64](0, math.MinInt64, math.MaxInt64)
	unsignedSet, _ := sample[userID](300, 0, math.MaxUint64)
	return []settest.Pin{
		{File: "empty.set", Value: new(rwset.Set[string]), Zero: new(rwset.Set[string])},
		{File: "string.set", Value: stringSet, Zero: new(rwset.Set[string])},
		{File: "string.delta", Value: stringDelta, Zero: new(rwset.Delta[string])},
		{File: "signed.set", Value: signedSet, Zero: new(rwset.Set[int64])},
		{File: "unsigned.set", Value: unsignedSet, Zero: new(rwset.Set[userID])},
		{File: "large.set", Value: filled(200), Zero: new(rwset.Set[int])},
	}
}

func TestFormat1IsPinned(t *testing.T) { settest.Pinned(t, pins()) }

func TestAppendFollowsTheDocumentedLayout(t *testing.T) {
	var s rwset.Set[string]
	s.RemoveWins(7, "a")
	s.Add(7, "a")
	got, err := s.AppendBinary([]byte("before"))
	want := append([]byte("before"), settest.Frame("RWS\x01s", 1, 7, 1, 1, 1, 1, 'a', 1, 7, 0, 1, 1, 7, 1, 1)...)
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %x (error %v), want %x", got, err, want)
	}
}

func TestDamageIsRejected(t *testing.T) {
	set, delta := sample("a", "b", "c")
	settest.DamageIsRejected(t, set, delta)
}

func TestMalformedInputNamesItsCause(t *testing.T) {
	const header = "RWS\x01u"
	target, _ := sample[uint8](1, 2, 3)
	for _, c := range []struct {
		cause string
		data  []byte
	}{
		{`begins with "RWD"`, settest.Frame("RWD\x01u", 0, 0)},
		{"has format 2", settest.Frame("RWS\x02u", 0, 0)},
		{"have type 's'", settest.Frame("RWS\x01s", 0, 0)},
		{"ends too early", settest.Frame(header, 0)},
		{"bytes after", settest.Frame(header, 0, 0, 0)},
		{"number is too long", settest.Frame(header+"\x80\x00", 0)},
		{"number is too long", settest.Frame(header+strings.Repeat("\xff", 11), 0)},
		{"length is larger", settest.Frame(header, 1<<60, 0)},
		{"length is larger", settest.Frame(header, 0, math.MaxUint64)},
		{"length is larger", settest.Frame(header, 0, 1, 5, 1<<40, 0)},
		{"counter is out of range", settest.Frame(header, 1, 1, 0, 1, 0)},
		{"counter is out of range", settest.Frame(header, 1, 1, 1, math.MaxUint64, 0)},
		{"ends before it begins", settest.Frame(header, 1, 1, 2, 1, 0)},
		{"runs touch", settest.Frame(header, 2, 1, 1, 1, 1, 2, 2, 0)},
		{"runs touch or are out of order", settest.Frame(header, 2, 2, 1, 1, 1, 1, 1, 0)},
		{"too large for the set's type", settest.Frame(header, 0, 1, 256, 0, 1, 1, 1, 1)},
		{"neither adds nor removes", settest.Frame(header, 0, 1, 5, 0, 0)},
		{"elements are out of order", settest.Frame(header, 0, 2, 5, 0, 1, 1, 1, 1, 5, 0, 1, 1, 1, 1)},
		{"not among those seen", settest.Frame(header, 0, 1, 5, 1, 1, 0, 1, 0)},
		{"plain remove", settest.Frame(header, 0, 1, 5, 0, 1, 1, 0, 1)},
		{"rank is out of range", settest.Frame(header, 0, 1, 5, 0, 1, 1, 257, 1)},
		{"updates are out of order", settest.Frame(header, 0, 1, 5, 0, 2, 1, 1, 1, 1, 1, 2)},
	} {
		settest.RequireRejected(t, target, c.data, c.cause)
	}
	settest.RequireRejected(t, new(rwset.Set[int8]), settest.Encode(t, filled(200)), "too large for the set's type")
}

func FuzzDecode(f *testing.F) {
	settest.Fuzz(f, pins()[:5],
		settest.Decoder(sample[string], "a", "b", "c"), settest.Decoder(sample[int64], 1, 2, 3), settest.Decoder(sample[uint16], 1, 2, 3))
}
