// Package templates holds the text that specbot starts from: the outlines of a
// feature's files, the comments that it posts and the prompts that it sends.
//
// An outline is plain Markdown with [placeholders] and sample content, as Spec
// Kit's are, so a repository's own can stand in for any of them; see Lookup.
//
// Presets apply lowest priority first. A preset.yml may give a file and a strategy: replace, prepend, append, or
// wrap around {CORE_TEMPLATE}. An outline over 256 KB is refused.
package templates

import "embed"

//go:embed artifacts/*.md
var artifacts embed.FS

// builtinArtifact returns the outline that ships under name.
func builtinArtifact(name string) (string, bool) {
	text, err := artifacts.ReadFile("artifacts/" + name + ".md")
	return string(text), err == nil
}
