package assisted

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

var idParts = lazy.MustCompile(`^([A-Z][A-Z-]*)(\d{1,9})(.*)$`)

// counter hands out ids above all that are taken. It never fills a gap, which
// may be where an item was deleted by hand.
type counter map[string]int // the highest number, by prefix

func (c counter) note(id string) {
	if m := idParts.FindStringSubmatch(id); m != nil {
		n, _ := strconv.Atoi(m[2])
		c[m[1]] = max(c[m[1]], n)
	}
}

// unused reports whether id is above all noted so far, or is like FR-003a.
func (c counter) unused(id string) bool {
	m := idParts.FindStringSubmatch(id)
	if m == nil || m[3] != "" {
		return true
	}
	n, _ := strconv.Atoi(m[2])
	return n > c[m[1]]
}

// next returns a new id spelled as like is, or "" for an id that is a name or a position.
func (c counter) next(like string) string {
	m := idParts.FindStringSubmatch(like)
	if m == nil {
		return ""
	}
	c[m[1]]++
	return fmt.Sprintf("%s%0*d", m[1], len(m[2]), c[m[1]])
}

// taken starts a counter above items. An id that was deleted by hand counts too
// while a task cites it or a comment records it, as the built-in drafter's do.
func (j *job) taken(items []item) counter {
	c := counter{}
	for _, it := range items {
		c.note(it.id)
	}
	for _, ref := range j.before.Unknown {
		c.note(ref.ID)
	}
	for _, doc := range j.before.Documents() {
		for _, comment := range doc.Comments {
			for _, id := range anyID.FindAllString(comment.Text, -1) {
				c.note(id)
			}
		}
	}
	return c
}

// nextIDs tells the model where to go on numbering in the files that it may write.
func (j *job) nextIDs() string {
	var next []string
	for _, of := range families {
		items := of(j.before)
		taken := j.taken(items)
		for _, it := range items {
			_, writable := j.resolve(it.File)
			if id := maps.Clone(taken).next(it.id); writable && id != "" && !slices.Contains(next, id) {
				next = append(next, id)
			}
		}
	}
	return strings.Join(next, ", ")
}
