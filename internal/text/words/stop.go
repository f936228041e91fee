package words

import (
	"maps"
	"strings"
)

// english is the words that only hold a sentence together. Negations, quantities
// and words of order ("not", "every", "before") are left out, since they can be
// all that tells two requirements apart.
const english = `a an the and or but so also etc of to in on at by for from with as into via per when while where if than then
	is are was were be been being do does has have had can should would will must shall may
	it its this that these those such there they them their what which who`

// A StopList is a set of lower-case words that say nothing about a text's subject.
type StopList map[string]bool

// NewStopList returns the common English words together with a caller's own,
// which are separated by spaces.
func NewStopList(own string) StopList {
	all := strings.Fields(english + " " + own)
	list := make(StopList, len(all))
	for _, word := range all {
		list[word] = true
	}
	return list
}

// Without returns the list less some words, which are separated by spaces.
func (l StopList) Without(some string) StopList {
	l = maps.Clone(l)
	for word := range strings.FieldsSeq(some) {
		delete(l, word)
	}
	return l
}
