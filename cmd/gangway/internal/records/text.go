package records

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/gangway/gangway/internal/problem"
)

var errNotUTF8 = problem.New("invalid_utf8", "This is not UTF-8, which the rest of the file is.")

// chooseEncoding goes by a byte-order mark, then by the operator's word, and then by the bytes.
func (f *File) chooseEncoding(head []byte, named encoding.Encoding) (err error) {
	evenZeros, oddZeros := 0, 0
	for i := 0; i+1 < len(head); i += 2 {
		evenZeros, oddZeros = evenZeros+bytes.Count(head[i:i+1], []byte{0}), oddZeros+bytes.Count(head[i+1:i+2], []byte{0})
	}
	switch startsWith := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }; {
	case startsWith("\xff\xfe\x00\x00"), startsWith("\x00\x00\xfe\xff"):
		f.encoding = utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case startsWith("\xff\xfe"), startsWith("\xfe\xff"):
		f.encoding = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	case startsWith(byteOrderMark):
	case named != nil && named != unicode.UTF8:
		f.encoding = named
	case named != nil:
	case oddZeros > len(head)/4 && oddZeros > 4*evenZeros: // ASCII in UTF-16 has a zero beside each byte
		f.encoding = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case evenZeros > len(head)/4 && evenZeros > 4*oddZeros:
		f.encoding = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	default:
		if f.AssumedWindows, err = mostlyNotUTF8(f.unpacked()); f.AssumedWindows {
			f.encoding = charmap.Windows1252
		}
	}
	return err
}

// mostlyNotUTF8 reads all of the text, because its first accent may come last.
// A few bad bytes among good characters are damage, and cost only their rows.
func mostlyNotUTF8(text io.Reader) (bool, error) {
	reader, good, bad := bufio.NewReaderSize(text, 64<<10), 0, 0
	for {
		switch r, size, err := reader.ReadRune(); {
		case errors.Is(err, io.EOF):
			return bad > good, nil
		case err != nil:
			return false, err
		case size > 1:
			good++
		case r == utf8.RuneError:
			bad++
		}
	}
}

const byteOrderMark = "\ufeff"

// text returns the file as UTF-8, without a byte-order mark, and with \n for each line ending.
func (f *File) text() *bufio.Reader {
	source := f.unpacked()
	if f.encoding != nil {
		source = transform.NewReader(source, f.encoding.NewDecoder())
	}
	text := bufio.NewReaderSize(&newlines{source: source}, 64<<10)
	for {
		if start, _ := text.Peek(len(byteOrderMark)); string(start) != byteOrderMark {
			return text
		}
		_, _ = text.Discard(len(byteOrderMark))
	}
}

// newlines turns \r\n and \r into \n. Its first error stays, so that none is lost to a Peek.
type newlines struct {
	source  io.Reader
	afterCR bool
	err     error
}

func (l *newlines) Read(p []byte) (kept int, _ error) {
	if l.err != nil {
		return 0, l.err
	}
	var n int
	n, l.err = l.source.Read(p)
	for _, b := range p[:n] {
		if b != '\n' || !l.afterCR {
			if p[kept] = b; b == '\r' {
				p[kept] = '\n'
			}
			kept++
		}
		l.afterCR = b == '\r'
	}
	return kept, l.err
}
