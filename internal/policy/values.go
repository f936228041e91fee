package policy

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bmatcuk/doublestar/v4"
	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/check"
)

// A parser turns one scalar into a value. If it cannot, fix says what is valid.
type parser[T any] func(text string) (value T, fix string)

// A reader stores the value of the key called name, or says what is wrong with it.
type reader func(name string, node *yaml.Node) []Mistake

func one[T any](field *T, parse parser[T]) reader {
	return scalar(parse, func(value T) { *field = value })
}

func scalar[T any](parse parser[T], store func(T)) reader {
	return func(name string, node *yaml.Node) []Mistake {
		if node.Kind != yaml.ScalarNode {
			_, fix := parse("")
			return []Mistake{mistakeAt(node.Line, fmt.Sprintf("%s takes a single value here, not %s", name, describe(node)), fix)}
		}
		value, fix := parse(strings.TrimSpace(asTyped(node)))
		if fix != "" {
			return []Mistake{mistakeAt(node.Line, fmt.Sprintf("%s is not a valid value for %s", describe(node), name), fix)}
		}
		store(value)
		return nil
	}
}

// list reads a sequence, or a lone value as a sequence of one. It stores all of
// the items or none.
func list(field *[]string, parse parser[string]) reader {
	return func(name string, node *yaml.Node) []Mistake {
		items := node.Content
		if node.Kind != yaml.SequenceNode {
			items = []*yaml.Node{node}
		}
		var values []string
		var mistakes []Mistake
		readItem := scalar(parse, func(value string) { values = append(values, value) })
		for _, item := range items {
			mistakes = append(mistakes, readItem(name, resolve(item))...)
		}
		if len(mistakes) == 0 {
			*field = values
		}
		return mistakes
	}
}

func describe(node *yaml.Node) string {
	switch node.Kind {
	case yaml.SequenceNode:
		return "a list"
	case yaml.MappingNode:
		return "a set of keys"
	default:
		return fmt.Sprintf("%.60q", asTyped(node))
	}
}

// boolean also takes YAML 1.1's spellings, which many people still write.
func boolean(text string) (bool, string) {
	switch strings.ToLower(text) {
	case "true", "yes", "y", "on":
		return true, ""
	case "false", "no", "n", "off":
		return false, ""
	}
	return false, "Use true or false."
}

func upTo(limit int) parser[int] {
	return func(text string) (int, string) {
		n, err := strconv.Atoi(text)
		switch {
		case err == nil && n >= 0 && n <= limit:
			return n, ""
		case limit == math.MaxInt:
			return 0, "Use a whole number, 0 or more."
		default:
			return 0, fmt.Sprintf("Use a whole number from 0 to %d.", limit)
		}
	}
}

func percent(text string) (int, string) {
	return upTo(100)(strings.TrimSpace(strings.TrimSuffix(text, "%")))
}

func oneOf[T ~string](valid ...T) parser[T] {
	return func(text string) (T, string) {
		value := T(strings.ToLower(text))
		if slices.Contains(valid, value) {
			return value, ""
		}
		return "", suggest(text, valid)
	}
}

// severity takes false for off, since YAML 1.1 tools rewrite one as the other.
func severity(text string) (check.Severity, string) {
	if on, fix := boolean(text); fix == "" && !on {
		return check.Off, ""
	}
	return oneOf(check.Error, check.Warning, check.Notice, check.Off)(text)
}

func gate(text string) (string, string) {
	return oneOf(gates...)(strings.TrimPrefix(strings.TrimPrefix(text, "/"), "speckit."))
}

func phrase(limit int) parser[string] {
	return func(text string) (string, string) {
		if text == "" || utf8.RuneCountInString(text) > limit || strings.ContainsFunc(text, unicode.IsControl) {
			return "", fmt.Sprintf("Use one line of 1 to %d characters.", limit)
		}
		return text, ""
	}
}

func templateName(text string) (string, string) {
	if !isName(text) {
		return "", "Use feature, small, rfc, product or the name of one of the repository's templates."
	}
	return text, ""
}

func login(text string) (string, string) {
	name := strings.TrimPrefix(text, "@")
	if !isName(strings.TrimSuffix(name, "[bot]")) {
		return "", "Use GitHub logins, as a list: [first-login, second-login]."
	}
	return name, ""
}

func team(text string) (string, string) {
	name := strings.TrimPrefix(text, "@")
	org, slug, qualified := strings.Cut(name, "/")
	if !isName(org) || qualified && !isName(slug) {
		return "", "Use teams as their addresses spell them, as a list: [architects, my-org/security]."
	}
	return name, ""
}

func isName(text string) bool {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."
	return text != "" && text[0] != '.' && strings.Trim(text, allowed) == ""
}

// glob cleans a pattern, so that "./docs/", "/docs" and "docs" are one folder.
func glob(text string) (string, string) {
	pattern := path.Clean(strings.TrimLeft(text, "/"))
	switch {
	case text == "", slices.Contains(strings.Split(pattern, "/"), ".."):
		return "", `Use a path inside the repository, such as "specs" or "packages/*/specs".`
	case strings.Contains(text, `\`):
		return "", `Separate folders with "/".`
	case strings.Contains(text, ", ") && !strings.Contains(text, "{"):
		return "", "Write several paths as a list: [specs, docs/specs]."
	case strings.HasPrefix(text, "!"):
		return "", `A pattern cannot be negated with "!": list only the paths that you mean.`
	case !doublestar.ValidatePattern(pattern):
		return "", `Close each "[" and "{". A glob may use *, **, ?, [a-z] and {a,b}.`
	}
	return pattern, ""
}
