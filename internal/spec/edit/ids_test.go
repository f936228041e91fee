package edit

import "testing"

func TestNext(t *testing.T) {
	for _, c := range []struct{ prefix, text, want string }{
		{"FR-", "", "FR-001"},
		{"FR-", "FR-002 ~~FR-007a~~ NFR-020 FR-AUTH-030", "FR-008"},
		{"FR-", "FR1 and FR9", "FR10"},
		{"FR-", "FR-003.12", "FR-004"},
		{"FR-", "FR\u2011004", "FR\u2011005"},
		{"FR-", "FR-002 FR-12345678901", "FR-003"},
		{"T", "T-041 <!-- T-099 --> UTF8 GPT5", "T-100"},
		{"T", "T001-T004", "T005"},
		{"T", "T999", "T1000"},
	} {
		same(t, c.text, NewIDs(c.text).Next(c.prefix), c.want)
	}
}

func TestNextLikeAndIsFree(t *testing.T) {
	for _, c := range []struct {
		id, next string
		free     bool
	}{
		{"FR-002", "FR-008", false}, // a gap is not filled
		{"FR7", "FR-008", false},    // the same id in another spelling
		{"FR-8", "FR-008", true},
		{"FR-007a", "FR-008", true},
		{"FR-AUTH-001", "FR-AUTH-003", false},
		{"2.3", "", true},
		{"S3 upload", "", true},
	} {
		ids := NewIDs("FR-001 FR-007 FR-AUTH-002")
		same(t, c.id+" is free", ids.IsFree(c.id), c.free)
		same(t, c.id+": next", ids.NextLike(c.id), c.next)
	}
}
