package charset

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// Western is the name of the code page that is assumed where nothing speaks for another.
const Western = "Windows-1252"

// codePage is an encoding that a file does not announce, with a way to tell it.
type codePage struct {
	name     string
	encoding encoding.Encoding
	// fit says how much a text that was decoded with it looks like writing, from 0 to 1.
	// Only the characters outside ASCII count, since a spec is often English but for a few lines.
	fit func(page encoding.Encoding, text []rune) float64
}

// codePages are in the order in which they win a tie.
var codePages = []codePage{
	{Western, charmap.Windows1252, latin("äöüßé", "àâçéèêëîïôùûœ", "áéíóúñüºª", "áàâãçéêíóôõúºª", "àèéìòù", "àçèéíïòóúü", "åäöé", "æøåé", "éëïóèá")},
	{"Windows-1250", charmap.Windows1250, latin("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")},
	{"Windows-1254", charmap.Windows1254, latin("çğıİöşüâîû")},
	{"Windows-1257", charmap.Windows1257, latin("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž")},
	{Western, charmap.Windows1252, latin("áðéíóúýþæö")}, // Icelandic, which Turkish would pass for
	{"EUC-KR", korean.EUCKR, doubleByte(0xa1, 0xa1, 0xa3, 0xb0, 0xc8)},
	{"GBK", simplifiedchinese.GBK, doubleByte(0xa1, 0xa1, 0xa3, 0xb0, 0xd7)},
	{"Shift JIS", japanese.ShiftJIS, doubleByte(0x40, 0x81, 0x83, 0x88, 0x98)},
	{"EUC-JP", japanese.EUCJP, doubleByte(0xa1, 0xa1, 0xa5, 0xb0, 0xcf)},
	{"Big5", traditionalchinese.Big5, doubleByte(0x40, 0xa1, 0xa1, 0xa4, 0xc6)},
	{"Windows-1251", charmap.Windows1251, script(unicode.Cyrillic, "оеаинтсрвлкдмпуяыіь")},
	{"KOI8-R", charmap.KOI8R, script(unicode.Cyrillic, "оеаинтсрвлкдмпуяыь")},
	{"Windows-1253", charmap.Windows1253, script(unicode.Greek, "αοιετσνηυρπκμλςίόάέή")},
	{"Windows-1255", charmap.Windows1255, script(unicode.Hebrew, "יוהלארתבמשנםעד")},
	{"Windows-1256", charmap.Windows1256, script(unicode.Arabic, "اليمونرتبةعدسف")},
	{"Windows-874", charmap.Windows874, script(unicode.Thai, "านรอกเงมยลวดทสตะไ่้ัีิ")},
}

// sampleSize is how many bytes of a file's lines that are not ASCII a guess rests on.
const sampleSize = 8 << 10

// guess returns the code page in which body looks most like writing, and how much it does.
func guess(body []byte) (best *codePage, fit float64) {
	var sample []byte
	for line := range strings.Lines(string(body)) {
		if at := strings.IndexFunc(line, func(r rune) bool { return r >= utf8.RuneSelf }); at >= 0 && len(sample) < sampleSize {
			line = line[max(0, at-1):]
			sample = append(sample, line[:min(len(line), sampleSize)]...)
		}
	}
	best = &codePages[0]
	for i := range codePages {
		page := &codePages[i]
		text, err := page.encoding.NewDecoder().Bytes(sample)
		if err != nil {
			continue
		}
		if f := page.fit(page.encoding, []rune(" "+string(text)+" ")); f > fit {
			best, fit = page, f
		}
	}
	return best, fit
}

// meanWeight averages weigh over the characters of text that are not ASCII. Each has a
// character before and after it.
func meanWeight(text []rune, weigh func(before, r, after rune) float64) float64 {
	sum, n := 0.0, 0.0
	for i := 1; i < len(text)-1; i++ {
		if text[i] >= utf8.RuneSelf {
			sum, n = sum+weigh(text[i-1], text[i], text[i+1]), n+1
		}
	}
	return sum / max(n, 1)
}

// markWeight is 1 for punctuation where punctuation may stand, and otherwise 0.
func markWeight(before, r, after rune) float64 {
	inWord := unicode.IsLetter(before) && unicode.IsLetter(after)
	if strings.ContainsRune("\u00a0’–—…·", r) || !inWord && strings.ContainsRune("‘“”„«»•°§©®™€£¿¡×±µ²№،؟", r) {
		return 1
	}
	return 0
}

// latin fits a text whose accented letters are those of one language, among plain ones.
func latin(alphabets ...string) func(encoding.Encoding, []rune) float64 {
	return func(_ encoding.Encoding, text []rune) (best float64) {
		for _, alphabet := range alphabets {
			best = max(best, meanWeight(text, func(before, r, after rune) float64 {
				switch {
				case !unicode.IsLetter(r) || r == 'µ':
					return markWeight(before, r, after)
				case unicode.IsUpper(r) && unicode.IsLower(before):
					return 0
				case before >= utf8.RuneSelf && after >= utf8.RuneSelf && unicode.IsLetter(before) && unicode.IsLetter(after):
					return 0.3 // three in a row are rare
				case strings.ContainsRune(alphabet, r) || strings.ContainsRune(alphabet, unicode.ToLower(r)):
					return 1
				}
				return 0.4 // as in a foreign name
			}))
		}
		return best
	}
}

// script fits a text whose words are wholly in another alphabet, and mostly of its
// frequent letters.
func script(letters *unicode.RangeTable, frequent string) func(encoding.Encoding, []rune) float64 {
	isASCIILetter := func(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }
	return func(_ encoding.Encoding, text []rune) float64 {
		return meanWeight(text, func(before, r, after rune) float64 {
			switch {
			case !unicode.Is(letters, r):
				return markWeight(before, r, after)
			case isASCIILetter(before) || isASCIILetter(after) || unicode.IsUpper(r) && unicode.IsLower(before):
				return 0
			case strings.ContainsRune(frequent, r):
				return 1
			}
			return 0.7
		})
	}
}

// doubleByte fits a text of everyday Chinese, Japanese or Korean. Each of those encodings
// keeps its marks and its common characters in two ranges of first bytes.
func doubleByte(lowestSecond, firstMark, lastMark, firstCommon, lastCommon byte) func(encoding.Encoding, []rune) float64 {
	return func(page encoding.Encoding, text []rune) float64 {
		encoder := page.NewEncoder()
		return meanWeight(text, func(before, r, after rune) float64 {
			b, err := encoder.String(string(r))
			switch {
			case err != nil || len(b) != 2:
				return -1
			case before < utf8.RuneSelf && after < utf8.RuneSelf && (unicode.IsLetter(before) || unicode.IsLetter(after)):
				return 0.3 // more likely an accented letter and the one after it
			case b[1] >= lowestSecond && (firstMark <= b[0] && b[0] <= lastMark || firstCommon <= b[0] && b[0] <= lastCommon):
				return 1
			}
			return 0.3
		})
	}
}
