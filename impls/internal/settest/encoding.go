package settest

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Pin is a file in testdata/format1, the value in it, and one to decode it into.
type Pin struct {
	File        string
	Value, Zero Value
}

// Pinned holds the encoder and the decoder to the files. Users have such files
// on disk, so these are never to be rewritten.
func Pinned(t *testing.T, pins []Pin) {
	for _, p := range pins {
		pinned, err := os.ReadFile(filepath.Join("testdata", "format1", p.File))
		if err != nil {
			t.Fatal(err)
		}
		if got := Encode(t, p.Value); !bytes.Equal(got, pinned) {
			t.Errorf("%s: encoded %x, want %x", p.File, got, pinned)
		}
		if err := p.Zero.UnmarshalBinary(pinned); err != nil || p.Zero.String() != p.Value.String() {
			t.Errorf("%s: decoded %v (error %v), want %v", p.File, p.Zero, err, p.Value)
		}
	}
}

func seal(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(data), crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)))
}

// Frame writes a header and numbers, with a correct checksum.
func Frame(header string, numbers ...uint64) []byte {
	data := []byte(header)
	for _, n := range numbers {
		data = binary.AppendUvarint(data, n)
	}
	return seal(data)
}

// RequireRejected wants an error that names the cause, and no change to the target.
func RequireRejected(t *testing.T, target Value, data []byte, cause string) {
	t.Helper()
	before := target.String()
	if err := target.UnmarshalBinary(data); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("%x: got the error %v, want one with %q", data, err, cause)
	}
	if target.String() != before {
		t.Errorf("%x: the value changed to %v", data, target)
	}
}

// DamageIsRejected extends each value's encoding, cuts it at every byte and flips every bit.
func DamageIsRejected(t *testing.T, values ...Value) {
	for _, value := range values {
		data := Encode(t, value)
		RequireRejected(t, value, append(slices.Clip(data), 0), "extended")
		for size := range data {
			RequireRejected(t, value, data[:size], "truncated")
			if size < len(data)-crc32.Size {
				RequireRejected(t, value, seal(data[:size]), "cannot decode")
			}
		}
		for bit := range 8 * len(data) {
			flipped := slices.Clone(data)
			flipped[bit/8] ^= 1 << (bit % 8)
			RequireRejected(t, value, flipped, "cannot decode")
		}
	}
}

// Fuzz gives each decoder the fuzzer's bytes, starting from the pins.
func Fuzz(f *testing.F, seeds []Pin, decoders ...func(*testing.T, []byte)) {
	for _, p := range seeds {
		data := Encode(f, p.Value)
		f.Add(data[:len(data)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, decode := range decoders {
			decode(t, data)
			decode(t, seal(data)) // lets the fuzzer past the checksum
		}
	})
}

// Decoder decodes into a sample's set and delta. Whatever they accept must be
// canonical, and safe to merge, apply and save.
func Decoder[E, S, D any, PS Set[E, S, D], PD Delta[D]](sample func(a, b, c E) (PS, PD), a, b, c E) func(*testing.T, []byte) {
	return func(t *testing.T, data []byte) {
		set, delta := sample(a, b, c)
		for _, target := range []Value{set, delta} {
			want := Encode(t, target)
			if target.UnmarshalBinary(data) == nil {
				want = data
			}
			if got := Encode(t, target); !bytes.Equal(got, want) {
				t.Fatalf("after decoding %x the value encodes as %x, want %x", data, got, want)
			}
		}

		left, _ := sample(c, a, b)
		right := PS(set.Clone())
		right.Merge(left)
		left.Merge(set)
		RequireEqual(t, "merging the other way", left, right)
		left.Apply(delta)
		if err := right.UnmarshalBinary(Encode(t, left)); err != nil || len(slices.Collect(right.All())) != left.Len() {
			t.Fatalf("saved %v and loaded %v (error %v)", left, right, err)
		}
	}
}
