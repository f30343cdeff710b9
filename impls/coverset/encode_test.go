package coverset_test

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/coverset"
	"github.com/crdtcheck/crdtcheck/impls/internal/settest"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// sample uses every part of the format: a hidden add, a large id, a gap, and an
// element that a delta only names.
func sample[E coverset.Element](a, b, c E) (*coverset.Set[E], *coverset.Delta[E]) {
	var s, other coverset.Set[E]
	var d coverset.Delta[E]
	s.Add(1, a)
	s.RemoveWins(1, b)
	d.Join(s.AddDelta(1, b))
	other.Add(math.MaxUint64, a)
	s.Apply(other.RemoveWinsDelta(math.MaxUint64, b))
	d.Join(s.RemoveWinsDelta(1, c))
	s.Add(1, c)
	d.Join(s.RemoveDelta(a))
	return &s, &d
}

func pins() []settest.Pin {
	type userID uint64
	stringSet, stringDelta := sample("a\x00b", "Zoë", "")
	signedSet, _ := sample[int64](0, math.MinInt64, math.MaxInt64)
	unsignedSet, _ := sample[userID](0, 300, math.MaxUint64)
	return []settest.Pin{
		{File: "empty.set", Value: new(coverset.Set[string]), Zero: new(coverset.Set[string])},
		{File: "string.set", Value: stringSet, Zero: new(coverset.Set[string])},
		{File: "string.delta", Value: stringDelta, Zero: new(coverset.Delta[string])},
		{File: "signed.set", Value: signedSet, Zero: new(coverset.Set[int64])},
		{File: "unsigned.set", Value: unsignedSet, Zero: new(coverset.Set[userID])},
		{File: "large.set", Value: filled(200), Zero: new(coverset.Set[int])},
	}
}

func TestFormat1IsPinned(t *testing.T) { settest.Pinned(t, pins()) }

func TestAppendFollowsTheDocumentedLayout(t *testing.T) {
	var s, other coverset.Set[string]
	s.Add(7, "a")
	other.RemoveWins(8, "a")
	s.Merge(&other)
	got, err := s.AppendBinary([]byte("before"))
	want := append([]byte("before"), settest.Frame("CVS\x01s", 2, 7, 1, 1, 8, 1, 1, 1, 1, 'a', 2, 7, 0, 1, 8, 1, 1)...)
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %x (error %v), want %x", got, err, want)
	}
}

// Such a delta has the shortest entries there are.
func TestADeltaOfRemovesDecodes(t *testing.T) {
	var sent, received coverset.Delta[int]
	s := filled(20)
	for e := range s.All() {
		sent.Join(s.RemoveDelta(e))
	}
	if err := received.UnmarshalBinary(settest.Encode(t, &sent)); err != nil {
		t.Fatal(err)
	}
	settest.RequireEqual(t, "the delta", &received, &sent)
}

func TestDamageIsRejected(t *testing.T) {
	set, delta := sample("a", "b", "c")
	settest.DamageIsRejected(t, set, delta)
}

// The tests of rwset have the causes that do not depend on the library.
func TestMalformedInputNamesItsCause(t *testing.T) {
	const header = "CVS\x01u"
	target, _ := sample[uint8](1, 2, 3)
	for cause, data := range map[string][]byte{
		"coverset: cannot decode: the data has format 2": settest.Frame("CVS\x02u", 0, 0),
		"neither adds nor removes":                       settest.Frame(header, 0, 1, 5, 0),
		"not among those seen":                           settest.Frame(header, 0, 1, 5, 1, 1, 1, 1),
		"neither an add nor a removeWins":                settest.Frame(header, 1, 1, 1, 1, 1, 5, 1, 1, 2, 1),
		"bytes after":                                    settest.Frame(header, 1, 1, 1, 1, 1, 5, 1, 1, 0, 1, 0),
	} {
		settest.RequireRejected(t, target, data, cause)
	}
}

func TestEachFormatRefusesTheOthers(t *testing.T) {
	set, delta := sample("a", "b", "c")
	strict := new(rwset.Set[string])
	values := map[string]settest.Value{
		"set of package coverset": set, "delta of package coverset": delta,
		"set of package rwset": strict, "delta of package rwset": strict.AddDelta(1, "a", rwset.Plain),
	}
	for is, source := range values {
		for wanted, target := range values {
			if is != wanted {
				settest.RequireRejected(t, target, settest.Encode(t, source), fmt.Sprintf("it is a %s, not a %s", is, wanted))
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	settest.Fuzz(f, pins()[:5],
		settest.Decoder(sample[string], "a", "b", "c"), settest.Decoder(sample[int64], 1, 2, 3), settest.Decoder(sample[uint16], 1, 2, 3))
}
