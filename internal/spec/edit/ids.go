package edit

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

// IDs hands out ids above all that are in use. It never fills a gap, which may
// be where an item was deleted by hand. A copy made with [maps.Clone] counts on
// by itself.
type IDs map[string]serial // the highest so far, by the key of its prefix

// serial is an id split around its first number: FR-003.1 is "FR-", 3 and ".1".
type serial struct {
	prefix, rest  string
	number, width int
}

func parseSerial(id string) (serial, bool) {
	const digits, maxWidth = "0123456789", 9
	if parsed, ok := spec.LeadingID(id); !ok || parsed.Text != id || !parsed.Numbered() {
		return serial{}, false
	}
	start := strings.IndexAny(id, digits)
	rest := strings.TrimLeft(id[start:], digits)
	width := len(id) - start - len(rest)
	number, err := strconv.Atoi(id[start : start+width])
	return serial{id[:start], rest, number, width}, err == nil && width <= maxWidth
}

// IsSerial reports whether id has a prefix and a number to count on from. A name,
// or a position such as Kiro's 2.3, has not.
func IsSerial(id string) bool {
	_, ok := parseSerial(id)
	return ok
}

// NewIDs returns an allocator for which every id in texts is in use, even one
// that is only mentioned or is struck through.
func NewIDs(texts ...string) IDs {
	ids := IDs{}
	for _, text := range texts {
		ids.Reserve(text)
	}
	return ids
}

// Reserve marks every id in text as in use.
func (ids IDs) Reserve(text string) {
	for _, id := range spec.FindIDs(text + "\n" + spec.Respell(text)) {
		if s, ok := parseSerial(id.Text); ok && s.number > ids[spec.Key(s.prefix)].number {
			ids[spec.Key(s.prefix)] = s
		}
	}
}

// IsFree reports whether a new item may take id: it is above all that are in
// use, is a clause such as FR-003a, or is not a serial id at all.
func (ids IDs) IsFree(id string) bool {
	s, ok := parseSerial(id)
	return !ok || s.rest != "" || s.number > ids[spec.Key(s.prefix)].number
}

// Next reserves and returns a new id with a prefix such as "FR-" or "T". It is
// spelled like the highest in use, or with three digits if it is the first.
func (ids IDs) Next(prefix string) string {
	s, ok := ids[spec.Key(prefix)]
	if !ok {
		s = serial{prefix: prefix, width: 3}
	}
	s.number++
	ids[spec.Key(prefix)] = s
	return fmt.Sprintf("%s%0*d", s.prefix, s.width, s.number)
}

// NextLike is [IDs.Next] for the prefix of id. It returns "" if id is not a serial id.
func (ids IDs) NextLike(id string) string {
	s, ok := parseSerial(id)
	if !ok {
		return ""
	}
	return ids.Next(s.prefix)
}
