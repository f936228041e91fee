package spec

import (
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// extensions are those that make a bare word such as "main.go" a file name.
var extensions = strs.SetOf(`go mod sum ts tsx js jsx mjs cjs json jsonc py pyi rs toml yaml yml md mdx txt java kt kts gradle xml cs csproj sln
	swift rb php c h cc cpp hpp css scss less html vue svelte sql sh bash ps1 psm1 proto graphql tf ini cfg conf lock dart ex exs
	scala lua razor xaml axaml props prisma csv svg png ipynb tmpl astro bicep zig`)

var notFiles = strs.SetOf("node.js next.js vue.js nuxt.js react.js express.js three.js d3.js chart.js nest.js")

func inPath(c byte) bool {
	return isAlnum(c) || c == '/' || c == '.' || c == '_' || c == '-' || c == '@' || c == '\\' || c == '[' || c == ']' ||
		c == '*' || c == '{' || c == '}' || c == '$' || c == '<' || c == '>' || c == '~'
}

// Paths returns the files and folders that text names, as it spells them.
func Paths(text string) []string {
	var paths []string
	for i := 0; i < len(text) && len(paths) < 100; {
		n := strings.IndexAny(text[i:], "./")
		if n < 0 {
			break
		}
		start := i + n
		for start > i && inPath(text[start-1]) {
			start--
		}
		end := pathEnd(text, i+n)
		i = end
		if start > 0 && text[start-1] == ':' && strings.HasPrefix(text[start:], "//") {
			continue // a URL
		}
		quoted := start > 0 && text[start-1] == '`' && end < len(text) && text[end] == '`'
		if p := cleanPath(text[start:end], quoted); p != "" {
			paths = strs.AppendNew(paths, p)
		}
	}
	return paths
}

// pathEnd returns where the path that goes on at text[i] ends. A whole folder's name may be
// in brackets, as in app/(shop)/page.tsx.
func pathEnd(text string, i int) int {
	for {
		i = span(text, i, inPath)
		if !strings.HasPrefix(text[i-1:], "/(") {
			return i
		}
		closing := span(text, i+1, inPath)
		if !strings.HasPrefix(text[closing:], ")/") {
			return i
		}
		i = closing + 1
	}
}

func cleanPath(word string, quoted bool) string {
	word = strings.TrimRight(strings.TrimLeft(word, "["), ".]")
	if strings.HasPrefix(word, "**") {
		word = strings.TrimRight(strings.Trim(word, "*"), ".")
	}
	word = strings.TrimPrefix(strings.ReplaceAll(word, "\\", "/"), "./")
	if len(word) < 3 || len(word) > 300 || strings.ContainsAny(word, "*{}<>~") || word[0] == '@' || word[0] == '$' {
		return ""
	}
	ext := strings.TrimPrefix(path.Ext(word), ".")
	slashes := strings.Count(word, "/")
	switch {
	case extensions[ext] && len(word) > len(ext)+1 && !notFiles[strings.ToLower(word)]:
	case word[0] == '/' || slashes == 0 || !isLower(word[0]) && word[0] != '.' && !quoted:
		return ""
	case strings.Contains(word[1:strings.IndexByte(word, '/')], "."): // a host name or a version
		return ""
	case !quoted && !strings.HasSuffix(word, "/") && !sourceRoots[word[:strings.IndexByte(word, '/')]]: // "read/write"
		return ""
	}
	return word
}

var sourceRoots = strs.SetOf("src internal cmd pkg lib app apps packages tests docs scripts crates .github")
