package spec

import (
	"strings"
	"testing"
)

func TestFindIDs(t *testing.T) {
	for text, want := range map[string]string{
		"FR-001, T012a and US1.":         "FR-001 T012a US1",
		"FR-AUTH-002 FR-A1 NFR1.2":       "FR-AUTH-002 FR-A1 NFR1.2",
		"FR-003.1 FR-003-a FR-003.b":     "FR-003.1 FR-003-a FR-003.b",
		"FR-001ab":                       "FR-001ab",
		"FR\u2011001 FR–002":             "FR\u2011001 FR–002",
		"T001-T004, FR-001-FR-003":       "T001 T004 FR-001 FR-003",
		"FR-003-renews FR-004's _FR-005": "FR-003 FR-004 FR-005",
		"借出FR-003を満たす":                   "FR-003",
		"T-shirt T-ERR READ-ONLY":        "",
		"fr-003 frFR-003 MAX_FR1 2.3":    "",
		"TOOLONGFAMILY-1 FR-001abc":      "",
	} {
		var got []string
		for start, id := range FindIDs(text) {
			got = append(got, text[start:start+len(id.Text)])
		}
		same(t, text, strings.Join(got, " "), want)
	}
}

func TestReplaceIDs(t *testing.T) {
	got := ReplaceIDs("FR-001 needs T002 and a T-ERR.", func(id ID) string { return "<" + id.Family + ">" })
	same(t, "text", got, "<FR> needs <T> and a T-ERR.")
}

func TestParseID(t *testing.T) {
	for s, family := range map[string]string{
		"FR-003": "FR", "fr-3": "FR", "Fr3a": "FR", "t012": "T", "fr-auth-2.1": "FR", "FR-001ab": "FR",
		"": "", "FR": "", "T-ERR": "", "t-shirt": "", "fr-3-renews": "", "FR-003 holds": "", "2.3": "", "FR-001-FR-003": "",
	} {
		id, ok := ParseID(s)
		if ok != (family != "") || ok && id != (ID{Text: s, Family: family}) {
			t.Errorf("ParseID(%q) = %+v, %v", s, id, ok)
		}
	}
}

func TestIDParts(t *testing.T) {
	for _, c := range []struct {
		text, family, split string
		hyphenated, dotted  bool
	}{
		{"FR-003a", "FR", "FR-|003|a", true, false},
		{"fr-auth-2", "FR", "fr-auth-|2|", true, false},
		{"NFR1.2", "NFR", "NFR1.|2|", false, false},
		{"T-ERR", "T", "||T-ERR", true, false},
		{"2.3", "", "2.|3|", false, true},
		{"2.3.1a", "", "2.3.|1|a", false, true},
		{"2.3rd", "", "2.|3|rd", false, false},
		{"2", "", "|2|", false, false},
	} {
		stem, digits, suffix := SplitID(c.text)
		same(t, c.text+": family", Family(c.text), c.family)
		same(t, c.text+": split", stem+"|"+digits+"|"+suffix, c.split)
		same(t, c.text+": hyphenated", ID{c.text, c.family}.Hyphenated(), c.hyphenated)
		same(t, c.text+": dotted", IsDottedID(c.text), c.dotted)
	}
}
