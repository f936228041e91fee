package checkout

import (
	"io/fs"
	"testing"
	"testing/fstest"

	"github.com/go-git/go-git/v5/plumbing/format/gitignore"
)

func TestAnIgnoreFileReadsAlikeHoweverItIsSaved(t *testing.T) {
	for saved, text := range map[string]string{
		"plain":                 "#note\n\n*.log\n",
		"CRLF, trailing spaces": "#note\r\n \r\n*.log  \r\n",
		"byte order mark":       "\ufeff*.log",
		"UTF-16":                "\xff\xfe*\x00.\x00l\x00o\x00g\x00\r\x00\n\x00",
	} {
		fsys := fstest.MapFS{"web/.gitignore": {Data: []byte(text)}}
		entries, _ := fs.ReadDir(fsys, "web") // with none, nothing is ignored
		patterns, err := IgnorePatterns(fsys, []string{"web"}, entries)
		ignored := func(name ...string) bool { return gitignore.NewMatcher(patterns).Match(name, false) }
		if err != nil || !ignored("web", "a.log") || ignored("a.log") || ignored("web", "#note") {
			t.Errorf("%s: got %d patterns and %v, want only the logs in web ignored", saved, len(patterns), err)
		}
	}
}
