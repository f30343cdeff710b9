package rwset

import (
	"encoding/binary"
	"hash/crc32"
	"reflect"
)

// The layout is described in docs/library.md, and pinned by the files in testdata.
const (
	setMagic   = "RWS"
	deltaMagic = "RWD"
	format     = 1
)

// class says how elements are written. Types of one class share an encoding.
type class byte

const (
	classString   class = 's'
	classSigned   class = 'i'
	classUnsigned class = 'u'
)

func classOf[E Element]() class {
	switch zero := reflect.ValueOf(*new(E)); {
	case zero.CanInt():
		return classSigned
	case zero.CanUint():
		return classUnsigned
	}
	return classString
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// AppendBinary appends the encoding of s to b. Replicas that have seen the same
// updates give the same bytes. The error is always nil.
func (s *Set[E]) AppendBinary(b []byte) ([]byte, error) { return s.encode(b, setMagic), nil }

// MarshalBinary is [Set.AppendBinary] on a new slice.
func (s *Set[E]) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// AppendBinary appends the encoding of d to b. The error is always nil.
func (d *Delta[E]) AppendBinary(b []byte) ([]byte, error) { return d.encode(b, deltaMagic), nil }

// MarshalBinary is [Delta.AppendBinary] on a new slice.
func (d *Delta[E]) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

func (s *state[E]) encode(b []byte, magic string) []byte {
	start, class := len(b), classOf[E]()
	b = append(append(b, magic...), format, byte(class))
	b = binary.AppendUvarint(b, uint64(len(s.seen)))
	for _, r := range s.seen {
		b = binary.AppendUvarint(b, uint64(r.replica))
		b = binary.AppendUvarint(b, r.first)
		b = binary.AppendUvarint(b, r.last)
	}
	b = binary.AppendUvarint(b, uint64(s.entries.len()))
	var room scratch
	for _, i := range s.entries.sorted(make([]int, 0, mostUnindexed)) {
		en := s.entries.load(i, room.room())
		b = appendElement(b, class, s.entries.elements[i])
		b = appendDots(b, en.adds)
		b = appendDots(b, en.removes)
	}
	return binary.LittleEndian.AppendUint32(b, crc32.Checksum(b[start:], castagnoli))
}

func appendElement[E Element](b []byte, c class, e E) []byte {
	value := reflect.ValueOf(e)
	switch c {
	case classSigned:
		return binary.AppendVarint(b, value.Int())
	case classUnsigned:
		return binary.AppendUvarint(b, value.Uint())
	}
	text := value.String()
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

func appendDots(b []byte, dots []dot) []byte {
	b = binary.AppendUvarint(b, uint64(len(dots)))
	for _, d := range dots {
		b = binary.AppendUvarint(b, uint64(d.replica))
		b = binary.AppendUvarint(b, uint64(d.rank()))
		b = binary.AppendUvarint(b, d.count())
	}
	return b
}
