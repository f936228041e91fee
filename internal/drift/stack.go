package drift

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Frame is a file of the repository that a report names. Line is 0 if unknown.
type Frame struct {
	File string
	Line int
}

// maxMentions bounds the work on a report that is mostly a log.
const maxMentions = 500

var (
	// pathMention is a path and its line, as most runtimes and compilers print them:
	// a.go:12, "a.py", line 12, a.cs:line 12 and a.ts(12,5).
	pathMention = lazy.MustCompile(`([\pL\pN_./\\@+~\[\]-]+\.[A-Za-z]\w{0,6})\b(?:(?::|", line |:line | on line |\(|#L)(\d{1,7}))?`)
	// jvmFrame gives a package and a bare file name: at com.acme.Queue.place(Queue.java:12).
	jvmFrame = lazy.MustCompile(`\bat (?:\S*/)?((?:\w+\.)*)[\w$]+\.[\w$<>-]+\((\w+\.\w+)(?::(\d{1,7}))?\)`)
	// clrFrame is from a .NET build without symbols: at Acme.Holds.Queue.Place(Book book).
	clrFrame = lazy.MustCompile("^\\s*at ((?:[A-Z]\\w*\\.)+)([A-Z]\\w*)(?:`\\d+)?[.+][^\\s(]+\\([^():]*\\)\\s*$")

	buildFolder = lazy.MustCompile(`(^|/)(dist|build|out|lib)/`)
)

// frames returns the source files that a text names, once each, starting where the error was raised.
func (t *tree) frames(text string) []Frame {
	var found []Frame
	mentions := 0
	python := -1 // where the frames of the Python traceback being read begin
	for line := range strings.Lines(text) {
		if strings.Contains(line, "Traceback (most recent call last)") {
			python = len(found)
		}
		for _, mention := range mentionsIn(line) {
			mentions++
			if mentions > maxMentions {
				return unique(found)
			}
			frame, ok := t.resolve(mention)
			switch {
			case !ok:
			case python >= 0 && strings.Contains(line, `File "`):
				found = slices.Insert(found, python, frame)
			default:
				found = append(found, frame)
			}
		}
	}
	return unique(found)
}

// unique keeps each file's first frame, with the first line known for it.
func unique(frames []Frame) []Frame {
	var kept []Frame
	for _, frame := range frames {
		if at := slices.IndexFunc(kept, func(k Frame) bool { return k.File == frame.File }); at < 0 {
			kept = append(kept, frame)
		} else if kept[at].Line == 0 {
			kept[at].Line = frame.Line
		}
	}
	return kept
}

// mentionsIn returns the paths on a line as they are on the machine that printed them.
func mentionsIn(line string) []Frame {
	frame := func(file, line string) Frame {
		n, _ := strconv.Atoi(line) // 0 where there is none
		return Frame{strings.ReplaceAll(file, `\`, "/"), n}
	}
	if m := jvmFrame.FindStringSubmatch(line); m != nil {
		return []Frame{frame(strings.ReplaceAll(m[1], ".", "/")+m[2], m[3])}
	}
	if m := clrFrame.FindStringSubmatch(line); m != nil {
		if strings.HasPrefix(m[1], "System.") || strings.HasPrefix(m[1], "Microsoft.") {
			return nil
		}
		return []Frame{{File: m[2] + ".cs"}}
	}
	var mentions []Frame
	for _, m := range pathMention.FindAllStringSubmatch(line, maxMentions) {
		if mention := frame(strings.TrimLeft(m[1], "["), m[2]); repo.IsSource(path.Base(mention.File)) {
			mentions = append(mentions, mention)
		}
	}
	return mentions
}

// resolve finds a mention in the repository, or the TypeScript that it was compiled from.
func (t *tree) resolve(mention Frame) (Frame, bool) {
	name := path.Clean(mention.File)
	if file, ok := t.index.LocateFrame(name); ok {
		return Frame{file, mention.Line}, true
	}
	if stem, compiled := strings.CutSuffix(name, ".js"); compiled {
		for _, stem := range []string{buildFolder.ReplaceAllString(stem, "${1}src/"), stem} {
			for _, extension := range []string{".ts", ".tsx"} {
				if file, ok := t.index.LocateFrame(stem + extension); ok {
					return Frame{File: file}, true
				}
			}
		}
	}
	return Frame{}, false
}
