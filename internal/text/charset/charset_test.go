package charset

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/text/lists"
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
		{"Shift JIS", "FR-1 \x83\x65\x83\x58", "FR-1 テス", "FR-1 ƒeƒX"},
		{"no known encoding", strings.Repeat("a\x98 ", 9), refused, strings.Repeat("a˜ ", 9)},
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

func TestCodePagesAreToldByTheirText(t *testing.T) {
	for _, c := range []struct{ name, sentence string }{
		{Western, "Le système doit prévenir l’adhérent à l’échéance."},
		{Western, "Die Bücherei muss jede Verlängerung bestätigen."},
		{Western, "A “late” loan – one past its date – costs £1."},
		{Western, "Bókasafnið þarf að skrá hvert útlán."},
		{"Windows-1250", "Biblioteka musi zapisać każde wypożyczenie książki."},
		{"Windows-1250", "Knihovna musí uložit každou výpůjčku a připomenout ji."},
		{"Windows-1250", "A könyvtár minden kölcsönzést időben rögzít."},
		{"Windows-1254", "Kütüphane her ödünç işlemini kayıt altına almalıdır."},
		{"Windows-1257", "Biblioteka turi įrašyti kiekvieną knygų išdavimą."},
		{"Windows-1251", "Библиотека должна записывать каждую выдачу."},
		{"KOI8-R", "Библиотека должна записывать каждую выдачу."},
		{"Windows-1253", "Η βιβλιοθήκη πρέπει να καταγράφει κάθε δανεισμό."},
		{"Windows-1255", "הספרייה חייבת לרשום כל השאלה."},
		{"Windows-1256", "يجب أن تسجل المكتبة كل إعارة."},
		{"Windows-874", "ห้องสมุดต้องบันทึกการยืมทุกครั้ง"},
		{"Big5", "圖書館必須記錄每一次借閱，並通知會員。"},
		{"GBK", "图书馆必须记录每一次借阅，并通知会员。"},
		{"Shift JIS", "図書館は貸出をすべて記録すること。"},
		{"EUC-JP", "図書館は貸出をすべて記録すること。"},
		{"EUC-KR", "도서관은 모든 대출을 기록해야 한다."},
	} {
		page, _ := lists.Find(codePages, func(p codePage) bool { return p.name == c.name })
		text := "# Loans\n\n- **FR-001**: " + c.sentence + "\n"
		raw, err := page.encoding.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		file, err := Decode([]byte(raw))
		if err != nil || file.Text != text || file.Guess != c.name || file.GuessLine != 3 {
			t.Errorf("%s: read as %s from line %d: %q, %v", c.name, file.Guess, file.GuessLine, file.Text, err)
			continue
		}
		if edited, _ := Decode(file.Encode(text + c.sentence + " 😀")); edited.Text != text+c.sentence+" &#128512;" {
			t.Errorf("%s: an edit was saved as %q", c.name, edited.Text)
		}
	}
}
