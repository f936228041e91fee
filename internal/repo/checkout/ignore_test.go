package checkout

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestAnIgnoreFileReadsAlikeHoweverItIsSaved(t *testing.T) {
	for saved, text := range map[string]string{
		"plain":                    "#note\n\n*.log\n",
		"CRLF, trailing spaces":    "#note\r\n \r\n*.log  \r\n",
		"byte order mark":          "\ufeff*.log",
		"UTF-16 appended to UTF-8": "#a note that is longer than the rest\r\n*.log\r\nx\x00\r\x00\n\x00",
		"UTF-16":                   "\xff\xfe*\x00.\x00l\x00o\x00g\x00\r\x00\n\x00",
	} {
		fsys := fstest.MapFS{"web/.gitignore": {Data: []byte(text)}}
		entries, _ := fs.ReadDir(fsys, "web") // with none, nothing is ignored
		ignored, err := Ignored{}.With(fsys, "web", entries)
		if err != nil || !ignored.Has("web/a.log", false) || ignored.Has("a.log", false) || ignored.Has("web/#note", false) {
			t.Errorf("%s: got %v and %v, want only the logs in web ignored", saved, ignored, err)
		}
	}
}

func TestIgnoredAgreesWithGit(t *testing.T) {
	tree := fstest.MapFS{
		".gitignore": {Data: []byte("*.log\n!keep.log\n/top\nout/\ndocs/*.html\na/**/z\n**/deep/x\nheld/**\n!held/keep\n" +
			"[Bb]in\nv[!0-9]\n{x,y}\n\\#hash\n\\!bang\nspace\\ \nopen[\n \n/\n!\n")},
		"web/.gitignore": {Data: []byte("!b.log\n/dist\n*\n!*.ts\n!*/\n")},
	}
	for name := range strings.SplitSeq("a.log|keep.log|s/a.log|top|s/top|out/a|s/out/a|t/out|docs/a.html|docs/s/a.html|s/docs/a.html|"+
		"a/z|a/b/c/z|s/a/z|deep/x|s/deep/x|held/a|held/keep|held/s/keep|Bin/a|s/bin|va|v1|x|{x,y}|#hash|!bang|space |space|open[|"+
		"web/a.js|web/s/a.ts|web/dist/a.ts|website/a.js", "|") {
		tree[name] = &fstest.MapFile{}
	}
	root := t.TempDir()
	if err := os.CopyFS(root, tree); err != nil {
		t.Fatal(err)
	}
	git := func(args ...string) string {
		out, err := exec.CommandContext(t.Context(), "git", append([]string{"-C", root, "-c", "core.ignoreCase=false"}, args...)...).Output()
		if err != nil {
			t.Fatalf("git %s: %v", args[0], err)
		}
		return string(out)
	}
	git("init")
	want := strings.Split(strings.TrimSuffix(git("ls-files", "-z", "--others", "--exclude-per-directory=.gitignore"), "\x00"), "\x00")
	got := notIgnored(t, tree, ".", nil)
	slices.Sort(got)
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func notIgnored(t *testing.T, fsys fs.FS, dir string, ignored Ignored) (files []string) {
	t.Helper()
	entries, err := fs.ReadDir(fsys, dir)
	if err == nil {
		ignored, err = ignored.With(fsys, dir, entries)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		switch name := path.Join(dir, entry.Name()); {
		case ignored.Has(name, entry.IsDir()):
		case entry.IsDir():
			files = append(files, notIgnored(t, fsys, name, ignored)...)
		default:
			files = append(files, name)
		}
	}
	return files
}
