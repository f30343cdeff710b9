package entry

import (
	"fmt"
	"io"
)

// The limits on what a [Reader] takes.
const (
	MaxDepth     = 100
	MaxEntrySize = 16 << 20
	MaxEntries   = 20_000_000
	MaxFileSize  = 16 << 30
)

// end is what peek gives once the input has run out or failed.
const end = -1

var (
	errEntrySize = fmt.Errorf("the entry is longer than the limit of %d MiB", MaxEntrySize>>20)
	errFileSize  = fmt.Errorf("the file is longer than the limit of %d GiB", MaxFileSize>>30)
)

// input hands out bytes, counts lines and enforces the limits on size.
type input struct {
	from   io.Reader
	buffer []byte
	at     int   // the next byte in buffer
	before int64 // the bytes that came before buffer
	start  int64 // the offset of the entry being read, or -1 between entries
	line   int
	lastCR int64 // the offset just after the latest carriage return
	err    error
}

func (in *input) peek() int {
	if in.at < len(in.buffer) {
		return int(in.buffer[in.at])
	}
	return in.refill()
}

// take consumes the byte that peek gives.
func (in *input) take() int {
	c := in.peek()
	if c != end {
		in.at++
	}
	switch {
	case c == '\r':
		in.line, in.lastCR = in.line+1, in.offset()
	case c == '\n' && in.lastCR != in.offset()-1:
		in.line++
	}
	return c
}

func (in *input) atLineEnd() bool {
	c := in.peek()
	return c == '\n' || c == '\r' || c == end
}

// skipLine stops before the line's end.
func (in *input) skipLine() {
	for !in.atLineEnd() {
		in.at++
	}
}

func (in *input) offset() int64 { return in.before + int64(in.at) }

func (in *input) entryTooLong() bool { return in.start >= 0 && in.offset()-in.start > MaxEntrySize }

func (in *input) refill() int {
	in.before, in.buffer, in.at = in.offset(), in.buffer[:0], 0
	switch {
	case in.err != nil:
	case in.entryTooLong():
		in.err = errEntrySize
	case in.before > MaxFileSize:
		in.err = errFileSize
	default:
		var n int
		n, in.err = io.ReadAtLeast(in.from, in.buffer[:cap(in.buffer)], 1)
		if in.buffer = in.buffer[:n]; n > 0 {
			return int(in.buffer[0])
		}
	}
	return end
}
