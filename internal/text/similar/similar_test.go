package similar

import (
	"slices"
	"testing"
)

func TestSpellingsOfOneWordMatch(t *testing.T) {
	for _, pair := range [][2]string{
		{"renews loans", "renewing the loan"},
		{"validation", "validated"},
		{"copies", "copy"},
		{"logging", "logs"},
		{"renewLoan", "loan/renew"},
		{"HTTPServer", "http_server"},
		{"URLs", "url"},
		{"ＡＰＩ ２１", "api 21"},
		{"уведомления", "Уведомление"},
		{"FR-001 overdue", "overdue T012"},
	} {
		if a, b := distinctWords(pair[0]), distinctWords(pair[1]); len(a) == 0 || !slices.Equal(a, b) {
			t.Errorf("%q and %q give different terms", pair[0], pair[1])
		}
	}
}

func TestDifferentWordsDoNotMatch(t *testing.T) {
	for _, pair := range [][2]string{
		{"configure", "confirm"}, {"100", "1000"}, {"class", "clause"}, {"the system must", "the system must"}, {"✔️", "⚠️"},
	} {
		if got := New([]string{pair[0]}).Rank(pair[1]); len(got) != 0 {
			t.Errorf("%q matches %q: %v", pair[0], pair[1], got)
		}
	}
}

func TestPairsIgnoreOrderAndFiller(t *testing.T) {
	var a, b Text
	a.Read("renew the loan")
	b.Read("loan renewed")
	if last := a.Terms[len(a.Terms)-1]; !last.IsPair() || !slices.Contains(b.Terms, last) {
		t.Errorf("no shared pair in %v and %v", a.Terms, b.Terms)
	}
	if a.Words != 3 || a.Grammar != 1 {
		t.Errorf("counted %d words and %d of grammar, want 3 and 1", a.Words, a.Grammar)
	}
}

func TestRank(t *testing.T) {
	index := New([]string{"List a member's loans", "Email a member about overdue loans", "发送逾期提醒邮件", "貸出履歴をエクスポートする", "연체 알림을 보낸다", ""})
	for query, want := range map[string]int{
		"Members with an overdue loan are told": 1,
		"系统必须提醒逾期的会员":                           2,
		"履歴のエクスポート":                             3,
		"알림 전송":                                 4,
	} {
		if got := index.Rank(query); len(got) == 0 || got[0].Doc != want {
			t.Errorf("Rank(%q) = %v, want document %d first", query, got, want)
		}
	}
	if got := index.Rank("list a member's loans"); got[0].Score < 0.999 {
		t.Errorf("a document scores %v against itself", got[0].Score)
	}
}

func FuzzRank(f *testing.F) {
	f.Add("renewLoan HTTPs 借", "ＡＢ\xff ies é\u0301")
	f.Fuzz(func(t *testing.T, doc, query string) {
		for _, match := range New([]string{doc, query}).Rank(query) {
			if !(match.Score > 0 && match.Score <= 1) {
				t.Errorf("score %v is out of range", match.Score)
			}
		}
	})
}
