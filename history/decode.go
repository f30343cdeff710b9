package history

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// DecodeText turns a file as an editor saved it into plain UTF-8: it drops a
// byte-order mark and converts UTF-16 and UTF-32. Other bytes pass unchanged,
// so that a parser can name the line that is not valid UTF-8.
func DecodeText(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(4)
	var whole io.Reader = buffered
	if err != nil {
		// Peek consumed the error, and a reader need not repeat it.
		whole = io.MultiReader(bytes.NewReader(start), failing{err})
	}
	return transform.NewReader(whole, decoderFor(start))
}

// decoderFor knows UTF-16 without a mark by the zero byte of its first
// character, which is ASCII in every format that we read.
func decoderFor(start []byte) transform.Transformer {
	switch {
	case string(start) == "\xff\xfe\x00\x00", string(start) == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM).NewDecoder()
	case len(start) >= 2 && start[0] != 0 && start[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case len(start) >= 2 && start[0] == 0 && start[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return unicode.BOMOverride(transform.Nop)
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }
