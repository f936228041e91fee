package spec

import (
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	// The same cases on every run, unless the command line gives another seed.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var encodings = []encoding.Encoding{
	unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
	unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
}

// saver draws a way of saving a file: an encoding and line ends, which may be mixed.
func saver(t *rapid.T) func(text string) []byte {
	enc := rapid.SampledFrom(encodings).Draw(t, "encoding")
	ends := rapid.SampledFrom([][]string{{"\n"}, {"\r\n"}, {"\r"}, {"\n", "\r\n", "\r\n"}, {"\r\r\n"}}).Draw(t, "line ends")
	return func(text string) []byte {
		lines := strings.Split(text, "\n")
		for i := range lines[:len(lines)-1] {
			lines[i] += ends[i%len(ends)]
		}
		raw, err := enc.NewEncoder().Bytes([]byte(strings.Join(lines, "")))
		if err != nil {
			t.Fatal(err)
		}
		return raw
	}
}

// taskList draws a list, and returns a function that writes it with given ticks.
func taskList(t *rapid.T) (ticks map[string]bool, write func(ticks map[string]bool) string) {
	shapes := rapid.SliceOfN(rapid.SampledFrom([]string{
		"- [%s] %s Café [ ] menu (FR-001–FR-003)\n", "* [%s] **%s** [P] [US1] Add “loans”\n  - Covers: FR-004\n",
		"\n## Phase\n\n- [%s] %s: Add a/b.go (depends on T001)\n", "- [%s] %s Add\n\n```\n- [ ] T001 Example\n```\n\n",
	}), 1, 12).Draw(t, "shapes")
	ticks = map[string]bool{}
	for i := range shapes {
		ticks[fmt.Sprintf("T%03d", i+1)] = rapid.Bool().Draw(t, "done")
	}
	ending := rapid.SampledFrom([]string{"", "The end"}).Draw(t, "ending")
	return ticks, func(ticks map[string]bool) string {
		text := "# Tasks\n\n"
		for i, shape := range shapes {
			id := fmt.Sprintf("T%03d", i+1)
			text += fmt.Sprintf(shape, map[bool]string{true: "x", false: " "}[ticks[id]], id)
		}
		return text + ending
	}
}

func readSaved(t *rapid.T, spec, tasks []byte) *Feature {
	f, err := Read(Overlay(nil, map[string][]byte{dir + "/spec.md": spec, dir + "/tasks.md": tasks}), dir)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func summary(f *Feature) string {
	return fmt.Sprint(f.Title, f.Requirements, f.Criteria, f.Stories, f.Tasks, f.Dependencies, f.Problems)
}

func TestSavingDoesNotChangeTheReading(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ticks, write := taskList(t)
		save := saver(t)
		if got, want := summary(readSaved(t, save(loansSpec), save(write(ticks)))), summary(readSaved(t, []byte(loansSpec), []byte(write(ticks)))); got != want {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	})
}

func TestTypingDoesNotChangeTheReading(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ticks, write := taskList(t)
		retype := strings.NewReplacer(rapid.SampledFrom([][]string{
			{" ", "\u00a0"}, {" ", "\u3000"}, {":", "：", "(", "（", ")", "）"}, {"[", "［", "]", "］"}, {"0", "０", "1", "１"}, {"FR", "\u200bFR"}, {"T0", "\x1b[1;32mT0"}, {"\n", " \n"},
		}).Draw(t, "habit")...).Replace
		f := readSaved(t, []byte(retype(loansSpec)), []byte(retype(write(ticks))))
		if got, want := summary(f), summary(readSaved(t, []byte(loansSpec), []byte(write(ticks)))); got != want {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
		edited, _ := f.SetDone(map[string]bool{"T001": !ticks["T001"]})
		if readSaved(t, []byte(loansSpec), edited).Tasks[0].Done == ticks["T001"] {
			t.Fatalf("the box did not change in %q", edited)
		}
	})
}

func TestSetDoneChangesOnlyTheBoxes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		before, write := taskList(t)
		after := map[string]bool{}
		for i := range len(before) {
			after[fmt.Sprintf("T%03d", i+1)] = rapid.Bool().Draw(t, "wanted")
		}
		save := saver(t)
		got, changed := readSaved(t, save(loansSpec), save(write(before))).SetDone(after)
		if want := save(write(after)); !bytes.Equal(got, want) || changed != (write(before) != write(after)) {
			t.Fatalf("changed %v\ngot  %q\nwant %q", changed, got, want)
		}
	})
}

func TestEncode(t *testing.T) {
	for _, c := range []struct{ name, raw, text, want string }{
		{"a new line takes the usual end", "a\r\nb\nc\r\n", "a\nnew\nb\nc\n", "a\r\nnew\r\nb\nc\r\n"},
		{"an unended last line gets one", "\xef\xbb\xbfa\r\nb", "a\nb\nc\n", "\xef\xbb\xbfa\r\nb\r\nc\r\n"},
		{"Windows-1252 takes a character reference", "caf\xe9\n", "café\né → x\n", "caf\xe9\n\xe9 &#8594; x\n"},
		{"a stray byte stays among UTF-8", "é\n\x92\n", "é\n’\né\n", "é\n\x92\né\n"},
		{"an empty file", "", "a\n", "a\n"},
	} {
		d, err := Parse("x.md", []byte(c.raw))
		if err != nil {
			t.Fatal(err)
		}
		same(t, c.name, string(d.Encode(c.text)), c.want)
	}
}

func TestWhatCannotBeReadIsSaid(t *testing.T) {
	var many, ranges strings.Builder
	for n := range MaxEntries + 1 {
		fmt.Fprintf(&many, "- [ ] T%d Add\n", n)
		fmt.Fprintf(&ranges, "- [ ] T%d Add (depends on T1-T400)\n", n%3000)
	}
	for cause, file := range map[string]*fstest.MapFile{
		"2 MiB":              {Data: make([]byte, MaxFileSize+1)},
		"50000 lines":        {Data: bytes.Repeat([]byte("\n"), maxLines+1)},
		"32 levels":          {Data: []byte(strings.Repeat("> - ", 20) + "x")},
		"5001 tasks":         {Data: []byte(many.String())},
		"and dependencies":   {Data: []byte(ranges.String()[:ranges.Len()/2])},
		"NUL bytes":          {Data: []byte("PK\x03\x04\x00\x00")},
		"middle of a":        {Data: []byte("\xff\xfea\x00b")},
		"not UTF-8":          {Data: bytes.Repeat([]byte("a\x98 "), 9)},
		"Git LFS":            {Data: []byte("version https://git-lfs.github.com/spec/v1\n")},
		"merge conflict":     {Data: []byte("<<<<<<< HEAD\n- [ ] T001 A\n=======\n- [ ] T001 B\n>>>>>>> main\n")},
		"symbolic link":      {Data: []byte("spec.md"), Mode: fs.ModeSymlink},
		"not a regular file": {Mode: fs.ModeIrregular},
	} {
		fsys := files(dir+"/spec.md", loansSpec)
		fsys[dir+"/tasks.md"] = file
		f, err := Read(fsys, dir)
		if err != nil {
			t.Fatal(err)
		}
		if len(f.Problems) != 1 || !strings.Contains(f.Problems[0].Cause, cause) || f.Problems[0].File != dir+"/tasks.md" || len(f.Requirements) == 0 {
			t.Errorf("%s: got %v", cause, f.Problems)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{loansSpec, "\xff\xfe#\x00 \x00a\x00\r\x00\n\x00", "caf\xe9\r\n| a |\n|-|\n", "---\na: b\n---\n> - [x] a <!-- b -->\r"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		d, err := Parse("x.md", raw)
		if err != nil {
			return
		}
		if got := d.Encode(d.Text); !bytes.Equal(got, raw) {
			t.Fatalf("saved again as %q", got)
		}
		lines, previous := strings.Count(d.Text, "\n")+1, 0
		for _, b := range d.Blocks {
			if b.Line <= previous || b.Last < b.Line || b.Last > lines {
				t.Fatalf("a block at lines %d to %d of %d, after line %d", b.Line, b.Last, lines, previous)
			}
			previous = b.Line
		}
	})
}

func TestARangePastTheLimitStandsForItsEnds(t *testing.T) {
	var requirements strings.Builder
	for n := range maxRange + 1 {
		fmt.Fprintf(&requirements, "- **FR-%03d**: It MUST work.\n", n+1)
	}
	tasks := fmt.Sprintf("- [ ] T001 Add (FR-001 to FR-%d)\n- [ ] T002 Test (FR-001 to FR-%d)\n", maxRange, maxRange+1)
	f := feature(t, "f", "spec.md", requirements.String(), "tasks.md", tasks)
	same(t, "ids at the limit", len(f.Tasks[0].Cites), maxRange)
	same(t, "ids past it", f.Tasks[1].Cites, []string{"FR-001", fmt.Sprintf("FR-%d", maxRange+1)})
}
