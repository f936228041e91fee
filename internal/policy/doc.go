// Package policy reads a repository's choices from .github/specbot.yml.
//
// keys.go lists every key, with the parser from values.go that reads it. decode.go
// walks the file along that list, so that each mistake has a line and a fix.
//
// # Mistakes
//
// One bad entry spoils its whole list, and of a key set twice the first applies. Invalid YAML, a merge conflict,
// a file over 64 KiB, a link, or a near-miss name such as specbot.yaml leaves every default.
//
// # Syntax
//
// The file may be UTF-8, UTF-16 or Windows-1252. yes, no, on and off are booleans, and a key with no value keeps
// its default. Anchors work; merge keys do not. Globs have *, **, ?, [a-z] and {a,b}, but no negation. A name
// may start with @, in quotes.
package policy
