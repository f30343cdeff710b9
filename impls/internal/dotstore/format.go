package dotstore

import (
	"cmp"
	"hash/crc32"
	"reflect"
)

// version is that of every format. The layouts are described in the documentation
// of packages rwset and coverset, and pinned by the files in their testdata.
const version = 1

// Format says whose state is encoded or shown, and what it may hold.
type Format struct {
	library, noun, magic string
	// counts says that removes are counted. If not, a dot at Wins is a removeWins.
	counts  bool
	empties emptyEntries
}

// The formats. They are in one place so that each can name the others in an error.
var (
	RWSet      = &Format{"rwset", "set", "RWS", true, dropEmpty}
	RWDelta    = &Format{"rwset", "delta", "RWD", true, keepEmpty}
	CoverSet   = &Format{"coverset", "set", "CVS", false, dropEmpty}
	CoverDelta = &Format{"coverset", "delta", "CVD", false, keepEmpty}

	formats = []*Format{RWSet, RWDelta, CoverSet, CoverDelta}
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// class says how elements are written. Types of one class share an encoding.
type class byte

const (
	classString   class = 's'
	classSigned   class = 'i'
	classUnsigned class = 'u'
)

func classOf[E cmp.Ordered]() class {
	switch zero := reflect.ValueOf(*new(E)); {
	case zero.CanInt():
		return classSigned
	case zero.CanUint():
		return classUnsigned
	}
	return classString
}
