package spec

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// retiredWords say, at the start of a definition, that it is withdrawn.
var retiredWords = []string{
	"removed", "retired", "withdrawn", "deprecated", "superseded", "dropped", "deleted", "obsolete", "descoped",
	"cancelled", "canceled", "merged into", "reserved", "削除", "廃止", "已删除", "已移除", "已废弃", "삭제",
}

// retired reports whether a definition is struck through or says that it is withdrawn.
func (d *Document) retired(c candidate) bool {
	return c.struck || d.Blocks[c.block].about(aboutRetired) || saysRetired(c.rest)
}

func saysRetired(text string) bool {
	text = head(text, 4000)
	if rest, ok := strings.CutPrefix(text, "~~"); ok {
		_, after, _ := strings.Cut(rest, "~~")
		after = strings.ToLower(strings.Trim(after, " \n.|"))
		// Other words after the stroke are the amended requirement.
		return after == "" || strs.ContainsAny(head(after, 40), retiredWords...)
	}
	bare := strings.TrimLeft(text, "*_([ ")
	lower := strings.ToLower(head(bare, 40))
	for _, word := range retiredWords {
		if rest, ok := strings.CutPrefix(lower, word); ok {
			// The word must stand alone or go on like a note, as in "Removed in v2",
			// "in favour of" or "2026-01-02". "Deleted items MUST stay" is a requirement.
			rest = strings.TrimLeft(rest, "*_")
			return rest == "" || strings.ContainsAny(rest[:1], ".,:;)]") ||
				strs.HasAnyPrefix(rest, " -", " –", " —", " (", " |", " by fr", " in v", " in favo", " per ", " 20", " fr-", "済")
		}
	}
	return false
}

// withdrawnWords say of a task that it will not be done.
var withdrawnWords = append([]string{"moot", "n/a", "not applicable", "not needed", "no longer needed", "won't do", "wontfix", "won't fix", "skipped", "reverted", "abandoned", "不要", "取消"}, retiredWords...)

// isWithdrawn reports whether a task is struck through, or opens with a word such as
// "MOOT" or "(cancelled)" that is set off from the rest. A ticked task that says "Removed:"
// tells what was done.
func isWithdrawn(title string, ticked bool) bool {
	if strings.HasPrefix(title, "~~") {
		return saysRetired(title)
	}
	bare := strings.TrimLeft(trimDecoration(strings.TrimLeft(title, "—–-'( ")), "(")
	lower := strings.ToLower(head(bare, 40))
	for _, word := range withdrawnWords {
		if rest, ok := strings.CutPrefix(lower, word); ok && !ticked {
			closed := strs.HasAnyPrefix(rest, "*", ")", "]")
			return closed || rest == "" || strs.HasAnyPrefix(rest, ":", " -", " –", " —", " (", " by t0")
		}
	}
	return false
}
