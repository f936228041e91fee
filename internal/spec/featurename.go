package spec

import (
	"fmt"
	"path"
	"strconv"
	"strings"
	"time"
)

// FeatureName is the name of a feature's folder or branch, split into its parts.
type FeatureName struct {
	// Prefix is the number, date or timestamp before the slug, as written: "012",
	// "2026-01-02" or "20260102-093000". It is empty if there is none.
	Prefix string
	// Slug is the rest of the name: "loan-renewal".
	Slug string
	// Numbered reports whether Spec Kit counts the prefix as a feature number,
	// which takes three digits or more. Number is then its value.
	Numbered bool
	Number   int64
	// Dated reports whether the prefix is a date or a timestamp, which features
	// may share. A date such as 20260102 is Numbered too: Spec Kit counts on from it.
	Dated bool
}

// ParseFeatureName splits the last element of a folder's path or a branch's name.
func ParseFeatureName(dir string) FeatureName {
	name := path.Base(dir)
	for _, shape := range [...]string{"00000000-000000-", "0000-00-00"} {
		if hasDigitShape(name, shape) {
			prefix := strings.TrimSuffix(name[:len(shape)], "-")
			return FeatureName{Prefix: prefix, Slug: strings.TrimPrefix(name[len(prefix):], "-"), Dated: true}
		}
	}
	prefix, slug, ok := strings.Cut(name, "-")
	if !ok || !isNumber(prefix) {
		return FeatureName{Slug: name}
	}
	n := FeatureName{Prefix: prefix, Slug: slug, Dated: len(prefix) == len("20060102") && strings.HasPrefix(prefix, "20")}
	if number, err := strconv.ParseInt(prefix, 10, 64); err == nil && len(prefix) >= 3 {
		n.Numbered, n.Number = true, number
	}
	return n
}

// hasDigitShape reports whether name starts with shape, in which 0 stands for
// any digit. If the shape ends in a number, that number must end in name too.
func hasDigitShape(name, shape string) bool {
	if len(name) < len(shape) {
		return false
	}
	for i := range len(shape) {
		if name[i] != shape[i] && (shape[i] != '0' || !isDigit(name[i])) {
			return false
		}
	}
	return !isDigit(shape[len(shape)-1]) || span(name, len(shape), isDigit) == len(shape)
}

// Matches reports whether word is a way to name the feature, in any case: its
// whole name, its slug, or its prefix with or without leading zeros.
func (n FeatureName) Matches(word string) bool {
	switch {
	case word == "":
		return false
	case strings.EqualFold(word, n.Slug):
		return true
	}
	return n.Prefix != "" && (strings.TrimLeft(word, "0") == strings.TrimLeft(n.Prefix, "0") || strings.EqualFold(word, n.Prefix+"-"+n.Slug))
}

// NumberPrefix returns the prefix of the feature with the given number: "012".
func NumberPrefix(number int64) string { return fmt.Sprintf("%03d", number) }

// TimestampPrefix returns the prefix of a feature begun at t: "20260102-093000".
func TimestampPrefix(t time.Time) string { return t.UTC().Format("20060102-150405") }
