package spec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

type charset int

const (
	utf8Charset charset = iota
	utf16LE
	utf16BE
	windows1252
)

// storage is how a file was saved, kept so that an edit can be saved alike.
type storage struct {
	charset charset
	bom     []byte
	body    []byte // the bytes after the byte-order mark
	newline rune   // what ends a line: CR only in a file without any LF
}

// decode returns a file's text as UTF-8 with LF line ends.
func decode(raw []byte) (string, storage, error) {
	s := sniff(raw)
	wide := s.charset == utf16LE || s.charset == utf16BE
	if wide && len(s.body)%2 != 0 {
		return "", s, errors.New("it is UTF-16 but ends in the middle of a character")
	}
	text, stray := s.decode(s.body)
	switch {
	case strings.IndexByte(text, 0) >= 0:
		return "", s, errors.New("it holds NUL bytes, so it is binary or UTF-32")
	case stray > 0 && isLegacyScript(s.body, stray):
		return "", s, errors.New("it is not UTF-8, UTF-16 or Windows-1252")
	case stray > 0 && s.bom == nil && utf8.RuneCountInString(text) == len(s.body):
		s.charset = windows1252
	}
	if strings.Contains(text, "\r") {
		if !strings.Contains(text, "\n") {
			s.newline = '\r'
		}
		text = strings.ReplaceAll(text, "\r\n", "\n")
		text = strings.ReplaceAll(text, string(s.newline), "\n")
	}
	return text, s, nil
}

func sniff(raw []byte) storage {
	s := storage{body: raw, newline: '\n'}
	mark := 0
	switch {
	case bytes.HasPrefix(raw, []byte("\xef\xbb\xbf")):
		mark = 3
	case bytes.HasPrefix(raw, []byte("\xff\xfe")):
		s.charset, mark = utf16LE, 2
	case bytes.HasPrefix(raw, []byte("\xfe\xff")):
		s.charset, mark = utf16BE, 2
	case len(raw) >= 2 && raw[0] != 0 && raw[1] == 0:
		s.charset = utf16LE
	case len(raw) >= 2 && raw[0] == 0 && raw[1] != 0:
		s.charset = utf16BE
	}
	if mark > 0 {
		s.bom, s.body = raw[:mark], raw[mark:]
	}
	return s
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

func (s storage) order() interface {
	binary.ByteOrder
	binary.AppendByteOrder
} {
	if s.charset == utf16BE {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// decode reads each byte that is not UTF-8 as Windows-1252, and counts those.
func (s storage) decode(b []byte) (text string, stray int) {
	if s.charset == utf16LE || s.charset == utf16BE {
		order, units := s.order(), make([]uint16, len(b)/2)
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

func (s storage) encode(out []byte, text string) []byte {
	switch s.charset {
	case utf16LE, utf16BE:
		order := s.order()
		for _, unit := range utf16.Encode([]rune(text)) {
			out = order.AppendUint16(out, unit)
		}
		return out
	case windows1252:
		// Markdown shows a character reference as the character, so nothing is lost.
		if encoded, err := encoding.HTMLEscapeUnsupported(charmap.Windows1252.NewEncoder()).String(text); err == nil {
			text = encoded
		}
	}
	return append(out, text...)
}

// lines splits the stored bytes after each line end.
func (s storage) lines() [][]byte {
	end := s.encode(nil, string(s.newline))
	var lines [][]byte
	start := 0
	for i := 0; i+len(end) <= len(s.body); i += len(end) {
		if bytes.HasPrefix(s.body[i:], end) {
			lines = append(lines, s.body[start:i+len(end)])
			start = i + len(end)
		}
	}
	return append(lines, s.body[start:])
}

// lineEnd is the one that most of the lines have.
func (s storage) lineEnd(lines [][]byte) string {
	crlf, n := s.encode(nil, "\r\n"), 0
	for _, line := range lines {
		if bytes.HasSuffix(line, crlf) {
			n++
		}
	}
	if 2*n >= len(lines) {
		return "\r\n"
	}
	return string(s.newline)
}
