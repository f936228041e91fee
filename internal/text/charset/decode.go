// Package charset reads text files however they were saved (UTF-8, UTF-16 or a
// legacy code page, with or without a byte order mark, with any line ends), and
// saves an edited text the way that its file was.
package charset

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

type charset int

const (
	utf8Charset charset = iota
	utf16LE
	utf16BE
	legacy // see File.page
)

// File is a decoded text file. The zero File is a new one, which is saved as UTF-8.
type File struct {
	Text string // UTF-8 with LF line ends
	// Guess names the encoding that the file was read in, if the file is not all UTF-8 and
	// does not say what it is. GuessLine is the first line that depends on it.
	Guess     string
	GuessLine int

	charset charset
	page    encoding.Encoding
	bom     []byte
	body    []byte // the bytes after the byte order mark
	newline rune   // what ends a line: CR only in a file without any LF
}

// Decode reads a document. It fails, with a reason fit to show a user, rather
// than return a text that is garbled.
func Decode(raw []byte) (File, error) {
	f := sniff(raw)
	if f.isUTF16() && len(f.body)%2 != 0 {
		return File{}, errors.New("it is UTF-16 but ends in the middle of a character")
	}
	text, stray := f.decode(f.body)
	if strings.IndexByte(text, 0) >= 0 {
		return File{}, errors.New("it holds NUL bytes, so it is binary or UTF-32")
	}
	if stray > 0 {
		return f.decodeLegacy(text, stray)
	}
	f.Text, f.newline = withLF(text)
	return f, nil
}

// Damaged is the Guess for a file in UTF-8 with some stray bytes, which are read as Windows-1252.
const Damaged = "UTF-8 mixed with " + Western

// decodeLegacy decodes a file with stray bytes that are not UTF-8. mixed is its text if the
// rest is.
func (f File) decodeLegacy(mixed string, stray int) (File, error) {
	const (
		sure     = 0.9
		doubtful = 0.6
		few      = 8 // bytes, from which no encoding can be told
	)
	high := lists.Count(f.body, func(c byte) bool { return c >= utf8.RuneSelf })
	page, fit := guess(f.body)
	// Accented letters are seldom valid UTF-8 by chance, as a run of another script can be.
	isLatin := page.name == Western || page.name == "Windows-1250"
	switch {
	case f.bom != nil || 4*stray <= high || 4*stray <= 3*high && (fit < sure || isLatin):
		f.Guess = Damaged
	case fit < doubtful && high > few:
		return File{}, errors.New("it is not UTF-8 or UTF-16, and its encoding cannot be told from its text")
	default:
		if fit < doubtful {
			page = &codePages[0]
		}
		text, err := page.encoding.NewDecoder().Bytes(f.body)
		if err != nil {
			return File{}, fmt.Errorf("it cannot be read as %s: %w", page.name, err)
		}
		f.charset, f.page, f.Guess, mixed = legacy, page.encoding, page.name, string(text)
	}
	f.Text, f.newline = withLF(mixed)
	for line := range bytes.SplitSeq(f.body, []byte{byte(f.newline)}) {
		f.GuessLine++
		if !utf8.Valid(line) {
			break
		}
	}
	return f, nil
}

// binaryWithin is how far git looks for the zero byte that makes a file binary.
const binaryWithin = 8000

// Text is [Decode] for a file that is only searched, such as source code. It
// never fails: in an unknown encoding the ASCII is still right, and a binary
// file gives "".
func Text(raw []byte) string {
	f := sniff(raw)
	start := f.body[:min(len(f.body), binaryWithin)]
	if f.isUTF16() {
		decoded, _ := f.decode(start)
		start = []byte(decoded)
	}
	if bytes.IndexByte(start, 0) >= 0 {
		return ""
	}
	text, _ := f.decode(f.body)
	text, _ = withLF(text)
	return text
}

// withLF returns text with LF line ends, and the character that ended its lines.
func withLF(text string) (_ string, newline rune) {
	if strings.Contains(text, "\r") && !strings.Contains(text, "\n") {
		return strings.ReplaceAll(text, "\r", "\n"), '\r'
	}
	return strings.ReplaceAll(text, "\r\n", "\n"), '\n'
}

// sniff finds the encoding by the byte order mark or, in UTF-16 without one, by a first character that is ASCII.
func sniff(raw []byte) File {
	f := File{body: raw}
	mark := 0
	switch {
	case bytes.HasPrefix(raw, []byte("\xef\xbb\xbf")):
		mark = 3
	case bytes.HasPrefix(raw, []byte("\xff\xfe")):
		f.charset, mark = utf16LE, 2
	case bytes.HasPrefix(raw, []byte("\xfe\xff")):
		f.charset, mark = utf16BE, 2
	case len(raw) >= 2 && raw[0] != 0 && raw[1] == 0:
		f.charset = utf16LE
	case len(raw) >= 2 && raw[0] == 0 && raw[1] != 0:
		f.charset = utf16BE
	}
	if mark > 0 {
		f.bom, f.body = raw[:mark], raw[mark:]
	}
	return f
}

func (f File) isUTF16() bool { return f.charset == utf16LE || f.charset == utf16BE }

func (f File) order() interface {
	binary.ByteOrder
	binary.AppendByteOrder
} {
	if f.charset == utf16BE {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// decode reads each byte that is not UTF-8 as Windows-1252, and counts those.
func (f File) decode(b []byte) (text string, stray int) {
	if f.isUTF16() {
		order, units := f.order(), make([]uint16, len(b)/2)
		for i := range units {
			units[i] = order.Uint16(b[2*i:])
		}
		return string(utf16.Decode(units)), 0
	}
	if utf8.Valid(b) {
		return string(b), 0
	}
	var out strings.Builder
	for len(b) > 0 {
		r, size := utf8.DecodeRune(b)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(b[0])
			stray++
		}
		out.WriteRune(r)
		b = b[size:]
	}
	return out.String(), stray
}
