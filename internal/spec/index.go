package spec

import (
	"strconv"
	"strings"
)

// index resolves the ids that people write to the ids that are defined.
type index struct {
	ids      []string
	exact    map[string]int
	byKey    map[string]int
	children map[string][]string // by the key of a heading id that only groups them
	families map[string]bool
	spanned  int // numbers that ranges have run over so far, defined or not
}

func newIndex(ids []string) *index {
	x := &index{
		ids: ids, exact: make(map[string]int, len(ids)), byKey: make(map[string]int, len(ids)),
		children: map[string][]string{}, families: map[string]bool{},
	}
	for i := len(ids) - 1; i >= 0; i-- {
		if id := ids[i]; id != "" {
			x.exact[id], x.byKey[Key(id)] = i, i
			if family := id[:span(id, 0, isUpper)]; family != "" {
				x.families[family] = true
			}
		}
	}
	for _, id := range ids {
		if parent := parentID(id); parent != "" {
			key := Key(parent)
			x.children[key] = append(x.children[key], id)
		}
	}
	return x
}

// parentID returns the id that id is a clause of: FR-003 for FR-003b and FR-003.1, and ""
// for FR-003.
func parentID(id string) string {
	stem, digits, suffix := SplitID(id)
	switch {
	case digits == "":
		return ""
	case suffix != "":
		return stem + digits
	case span(stem, 0, isUpper)+3 >= len(stem) && !strings.ContainsAny(stem, digitChars) && strings.Count(stem, "-") < 2:
		return ""
	}
	return strings.TrimRight(stem, ".-")
}

func (x *index) find(id string) (int, bool) {
	if i, ok := x.exact[id]; ok {
		return i, true
	}
	i, ok := x.byKey[Key(id)]
	return i, ok
}

// resolve returns the defined ids that m stands for; none if it is unknown.
func (x *index) resolve(m mention) []string {
	if m.last != "" {
		return x.between(m.Text, m.last)
	}
	if i, ok := x.find(m.Text); ok {
		return x.ids[i : i+1]
	}
	if children := x.children[Key(m.Text)]; len(children) > 0 {
		return children[:min(len(children), maxRange)]
	}
	parent := parentID(m.Text)
	stem, digits, _ := SplitID(m.Text)
	if parentStem, parentDigits, _ := SplitID(parent); stem == parent+"-" && len(digits) == len(parentDigits) && digits > parentDigits {
		return x.between(parent, parentStem+digits) // FR-001-004
	}
	for ; parent != ""; parent = parentID(parent) {
		if i, ok := x.find(parent); ok { // a clause of it
			return x.ids[i : i+1]
		}
	}
	return nil
}

// overLimit reports whether ranges have spanned more numbers than are allowed.
func (x *index) overLimit() bool { return x.spanned > maxLinks }

// between expands a range by number, with the lettered ids that fall inside it.
func (x *index) between(first, last string) []string {
	stem, from, fromSuffix := SplitID(first)
	lastStem, to, toSuffix := SplitID(last)
	low, _ := strconv.Atoi(from) // a bad number is 0, which the next line rejects
	high, _ := strconv.Atoi(to)
	if Key(stem) != Key(lastStem) || low > high || high == 0 || high-low >= maxRange {
		i, ok := x.find(first)
		j, alsoOK := x.find(last)
		if ok && alsoOK && i <= j && j-i < maxRange {
			return x.ids[i : j+1]
		}
		return append(append([]string(nil), x.resolve(mention{ID: ID{Text: first}})...), x.resolve(mention{ID: ID{Text: last}})...)
	}
	x.spanned += high - low
	if x.overLimit() {
		return nil
	}
	var ids []string
	for step := 0; step <= high-low && len(ids) < maxRange; step++ {
		n := low + step
		key := Key(stem + strconv.Itoa(n))
		i, defined := x.byKey[key]
		if defined && (n > low || fromSuffix == "") {
			ids = append(ids, x.ids[i])
		}
		for _, child := range x.children[key] {
			_, _, suffix := SplitID(child)
			if (n > low || suffix >= fromSuffix) && (n < high || !defined && toSuffix == "" || suffix != "" && suffix <= toSuffix) {
				ids = append(ids, child)
			}
		}
	}
	return ids
}
