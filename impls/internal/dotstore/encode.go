package dotstore

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"reflect"
)

// Encode appends the one encoding of s to b.
func (s *State[E]) Encode(b []byte, f *Format) []byte {
	start, class := len(b), classOf[E]()
	b = append(append(b, f.magic...), version, byte(class))
	b = binary.AppendUvarint(b, uint64(len(s.seen)))
	for _, r := range s.seen {
		b = binary.AppendUvarint(b, r.replica)
		b = binary.AppendUvarint(b, r.first)
		b = binary.AppendUvarint(b, r.last)
	}
	b = binary.AppendUvarint(b, uint64(s.entries.len()))
	var room scratch
	for _, i := range s.entries.sorted(make([]int, 0, mostUnindexed)) {
		en := s.entries.load(i, room.room())
		b = appendElement(b, class, s.entries.elements[i])
		b = appendDots(b, en.live)
		if f.counts {
			b = appendDots(b, en.removes)
		}
	}
	return binary.LittleEndian.AppendUint32(b, crc32.Checksum(b[start:], castagnoli))
}

func appendElement[E cmp.Ordered](b []byte, c class, e E) []byte {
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
		b = binary.AppendUvarint(b, d.replica)
		b = binary.AppendUvarint(b, uint64(d.rank()))
		b = binary.AppendUvarint(b, d.count())
	}
	return b
}
