// Package charset reads text files however they were saved (UTF-8, UTF-16 or
// Windows-1252, with or without a byte order mark, with any line ends), and
// saves an edited text the way that its file was.
package charset

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

type charset int

const (
	utf8Charset charset = iota
	utf16LE
	utf16BE
	windows1252
)

// File is a decoded text file. The zero File is a new one, which is saved as UTF-8.
type File struct {
	Text string // UTF-8 with LF line ends

	charset charset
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
	switch {
	case strings.IndexByte(text, 0) >= 0:
		return File{}, errors.New("it holds NUL bytes, so it is binary or UTF-32")
	case stray > 0 && isLegacyScript(f.body, stray):
		return File{}, errors.New("it is not UTF-8, UTF-16 or Windows-1252")
	case stray > 0 && f.bom == nil && utf8.RuneCountInString(text) == len(f.body):
		f.charset = windows1252
	}
	f.Text, f.newline = withLF(text)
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

// isLegacyScript tells Shift JIS, GBK or Windows-1251 from Windows-1252, whose
// accented letters stand among plain ones: not four in a row, nor beside symbols.
func isLegacyScript(body []byte, stray int) bool {
	const katakanaLead = 0x83 // in Shift JIS, where the byte after it may be a plain letter
	high, runs, odd := 0, 0, 0
	for run := range bytes.FieldsFuncSeq(body, func(r rune) bool { return r < utf8.RuneSelf }) {
		high, runs = high+len(run), runs+1
		letters, symbols := 0, 0
		for _, c := range run {
			if r := charmap.Windows1252.DecodeByte(c); c >= 0xc0 && unicode.IsLetter(r) {
				letters++
			} else if !strings.ContainsRune("\u00a0‘’“”„«»–—…•·°§©®™€£¿¡×", r) {
				symbols++
			}
		}
		if letters >= 4 || symbols > 0 && len(run) > 1 || run[0] == katakanaLead {
			odd++
		}
	}
	// UTF-8 with a few damaged bytes is still UTF-8.
	return 2*odd > runs && 4*stray > high
}
