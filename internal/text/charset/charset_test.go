package charset

import (
	"strings"
	"testing"
)

func TestDecodeAndText(t *testing.T) {
	const refused = "(refused)"
	late := strings.Repeat("a", binaryWithin) + "\x00"
	for _, c := range []struct{ name, raw, decoded, text string }{
		{"UTF-8 with a mark and CRLF", "\ufeffé\r\nb", "é\nb", "é\nb"},
		{"CR alone", "a\rb\r", "a\nb\n", "a\nb\n"},
		{"CR within a line", "a\rb\n", "a\rb\n", "a\rb\n"},
		{"UTF-16 with a mark", "\xfe\xff\x00a\x00\r\x00\n", "a\n", "a\n"},
		{"UTF-16 without a mark", "a\x00b\x00", "ab", "ab"},
		{"Windows-1252", "caf\xe9", "café", "café"},
		{"UTF-8 with one damaged byte", "déjà vu \x93", "déjà vu “", "déjà vu “"},
		{"UTF-16 cut short", "\xff\xfea\x00b", refused, "a"},
		{"Shift JIS", "FR-1 \x83\x65\x83\x58", refused, "FR-1 ƒeƒX"},
		{"binary", "\x89PNG\x00\x00", refused, ""},
		{"binary that opens like UTF-16", "\x00a\x00\x00", refused, ""},
		{"a NUL further on than git looks", late, refused, late},
	} {
		file, err := Decode([]byte(c.raw))
		if err != nil {
			file.Text = refused
		} else if saved := string(file.Encode(file.Text)); saved != c.raw {
			t.Errorf("%s: saved unchanged as %q", c.name, saved)
		}
		if file.Text != c.decoded {
			t.Errorf("%s: Decode gives %q, want %q", c.name, file.Text, c.decoded)
		}
		if got := Text([]byte(c.raw)); got != c.text {
			t.Errorf("%s: Text gives %q, want %q", c.name, got, c.text)
		}
	}
}

func TestEncodeSavesAnEditAsTheFileWas(t *testing.T) {
	for raw, want := range map[string]string{
		"a\n":                 "a\né\n",
		"\ufeffa\r\n":         "\ufeffa\r\né\r\n",
		"\xe0\r":              "\xe0\r\xe9\r",
		"\xff\xfea\x00\n\x00": "\xff\xfea\x00\n\x00\xe9\x00\n\x00",
	} {
		file, err := Decode([]byte(raw))
		if err != nil {
			t.Fatal(err)
		}
		if got := string(file.Encode(file.Text + "é\n")); got != want {
			t.Errorf("%q became %q, want %q", raw, got, want)
		}
	}
}
