package related

import "strings"

// declaredName returns the name that a line of code declares, or "" if it seems
// to declare none. It goes by the shapes that most languages share, not by any
// grammar: a keyword before the name, or a name before parameters and a body.
func declaredName(line string) string {
	rest := strings.TrimLeft(line, " \t")
	outermost, modified := len(rest) == len(line), false
	for {
		word := leadingName(rest)
		after := strings.TrimLeft(rest[len(word):], " \t")
		switch roleOf(word) {
		case modifier:
			modified, rest = true, skipParentheses(after) // as in pub(crate)
		case declarer:
			return nameAfterKeyword(word, after)
		case variable:
			if !outermost && !modified {
				return ""
			}
			return nameAfterKeyword(word, after)
		case statement:
			return ""
		default:
			return memberName(rest, modified)
		}
	}
}

// A role is what a word at the start of a line says about the line.
type role int

const (
	ordinary  role = iota
	modifier       // it stands before a declaration
	declarer       // the name follows
	variable       // the name follows, and matters unless it is local
	statement      // the line declares nothing
)

// roleOf is a switch rather than a map because it runs on every line of a repository.
func roleOf(word string) role {
	switch word {
	case "export", "default", "pub", "public", "private", "protected", "internal", "static", "async", "abstract", "final", "sealed",
		"override", "virtual", "partial", "readonly", "open", "suspend", "unsafe", "extern", "inline", "declare":
		return modifier
	case "func", "function", "fn", "fun", "def", "defp", "defmodule", "sub", "proc", "procedure", "class", "struct", "enum", "interface",
		"trait", "protocol", "record", "object", "type", "impl", "module", "message", "service", "rpc":
		return declarer
	case "const", "let", "var", "val":
		return variable
	case "", "if", "else", "elif", "for", "foreach", "while", "do", "switch", "case", "match", "when", "try", "catch", "return", "await",
		"new", "throw", "using", "with", "go", "defer", "import":
		return statement
	}
	return ordinary
}

func leadingName(s string) string {
	if s == "" || !inName[s[0]] || s[0] == '-' {
		return ""
	}
	_, end := nextName(s, 0)
	return s[:end]
}

func nameAfterKeyword(keyword, after string) string {
	if keyword == "func" {
		after = skipParentheses(after) // a receiver
	}
	return leadingName(after)
}

func skipParentheses(s string) string {
	if !strings.HasPrefix(s, "(") {
		return s
	}
	_, after, _ := strings.Cut(s, ")")
	return strings.TrimLeft(after, " \t")
}

// memberName returns the name of a method or a field that no keyword announces,
// as in "int renew(Loan loan) {" or, after a modifier, "int limit = 3;".
func memberName(line string, modified bool) string {
	line = strings.TrimRight(line, " \t\n")
	if !modified && !strings.HasSuffix(line, "{") {
		return ""
	}
	end := strings.IndexAny(line, "(={;:.\"'")
	if end < 0 || !modified && (line[end] != '(' || strings.ContainsAny(line, "\"'`") || strings.Count(line, "(") != strings.Count(line, ")")) {
		return ""
	}
	head := strings.TrimRight(line[:end], " ")
	return leadingName(head[strings.LastIndexAny(head, " \t*&")+1:])
}
