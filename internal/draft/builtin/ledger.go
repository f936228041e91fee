package builtin

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// ledger is the HTML comment in which a task list records what this drafter wrote, so that
// a later run can tell that from people's edits.
type ledger struct {
	place spec.Place // zero until it is in the file
	// own says that this drafter began the list.
	own bool
	// lastID is the last that was given out: deleting its task does not free it.
	lastID string
	// quotes has a digest of each quotation from the spec, with the id that it
	// was taken from. One that is not among them has been edited by hand.
	quotes []string
}

const ownMark = "Drafted by specbot without a model. "

var ledgerText = lazy.MustCompile(`^<!-- (` + ownMark + `)?Ids up to (\S+) have been used\.(?: Quotations:([ 0-9a-f]*))? -->$`)

func readLedger(tasks *spec.Document) ledger {
	var l ledger
	if tasks == nil {
		return ledger{own: true}
	}
	lines := strings.Split(tasks.Text, "\n")
	for _, comment := range tasks.Comments {
		if m := ledgerText.FindStringSubmatch(lines[comment.Line-1]); m != nil {
			l = ledger{place: comment.Place, own: m[1] != "", lastID: m[2], quotes: strings.Fields(m[3])}
		}
	}
	return l
}

func (l *ledger) String() string {
	text := "Ids up to " + l.lastID + " have been used."
	if l.own {
		text = ownMark + text
	}
	if len(l.quotes) > 0 {
		text += " Quotations: " + strings.Join(l.quotes, " ")
	}
	return "<!-- " + text + " -->"
}

// quote returns the quotation of a definition's text for a task, and records it.
func (l *ledger) quote(id, text string) string {
	quotation := excerpt(text)
	l.quotes = strs.AppendNew(l.quotes, quoteDigest(id, quotation))
	return quotation
}

// requote is quote for text that replaces the quotation old. It forgets old, so that if a
// person puts old back it counts as their edit.
func (l *ledger) requote(id, old, text string) string {
	l.quotes = lists.Filter(l.quotes, func(digest string) bool { return digest != quoteDigest(id, old) })
	return l.quote(id, text)
}

func (l *ledger) wrote(id, quotation string) bool {
	return slices.Contains(l.quotes, quoteDigest(id, quotation))
}

// quoteDigest returns a hash of a quotation, long enough that an edited one does not match
// another by chance.
func quoteDigest(id, quotation string) string {
	sum := sha256.Sum256([]byte(id + quotation))
	return fmt.Sprintf("%x", sum[:4])
}

// save updates the comment where it stands, or starts one at the end.
func (l *ledger) save(editor *edit.Editor) {
	if l.place.Line > 0 {
		editor.Replace(l.place, l.String())
	} else {
		editor.Append(l.String())
	}
}
