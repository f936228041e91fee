package assisted

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// version is the feature with some of the model's answers applied.
type version struct {
	*edit.Buffer
	writer *writer
	notes  []string
}

func (v *version) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(v.notes, note) {
		v.notes = append(v.notes, note)
	}
}

func (v *version) document(file string) (*spec.Document, error) {
	doc, err := spec.Parse(file, []byte(v.Text(file)))
	if err != nil {
		return nil, unusable("it is not readable text (%v)", err)
	}
	return doc, nil
}

// feature reads the feature, and rejects it if a file that the model wrote cannot be read.
func (v *version) feature() (*spec.Feature, error) {
	f, err := v.Feature()
	if err != nil {
		return nil, err
	}
	for _, problem := range f.Problems {
		if v.IsWritten(problem.File) {
			return nil, unusable("%s cannot be read: %s", path.Base(problem.File), problem.Cause)
		}
	}
	return f, nil
}

// with returns a copy of v with an answer applied.
func (v *version) with(answer string) (*version, error) {
	next := &version{Buffer: v.Clone(), writer: v.writer, notes: slices.Clone(v.notes)}
	parts, err := readAnswer(answer)
	if err != nil {
		return nil, err
	}
	if m := noChanges.FindStringSubmatch(answer); m != nil && len(parts) == 0 && v.Text(v.writer.main) != "" {
		if len(v.Written()) == 0 {
			next.note("The model changed nothing: %s", cmp.Or(markdown.ClipWords(strs.OneLine(m[1]), 300), "it gave no reason."))
		}
		return next, nil
	}
	if err := next.applyAll(parts); err != nil {
		return nil, err
	}
	return next, next.enforceRules()
}

func (v *version) applyAll(parts []part) error {
	applied, stray := 0, ""
	for _, p := range parts {
		file, ok := v.writer.resolve(p.name)
		if !ok || v.tooManyFiles(file) {
			stray = excerpt(p.name)
			v.note("The model also wrote %q, which it may not; that part was dropped.", stray)
			continue
		}
		if p.name == "" {
			file = v.likelyFile(p)
		}
		if err := v.apply(file, p); err != nil {
			return err
		}
		applied++
	}
	switch main := path.Base(v.writer.main); {
	case applied == 0 && stray != "":
		return unusable("it writes %q instead of %s", stray, main)
	case v.Text(v.writer.main) == "":
		return unusable("it holds no Markdown document for %s", main)
	case v.writer.outline != "" && trigramsOf(v.writer.outline).share(trigramsOf(v.Text(v.writer.main))) >= copied:
		return unusable("it repeats the outline instead of filling it in")
	case applied == 0:
		return unusable("it holds neither edits nor a Markdown document")
	}
	return nil
}

func (v *version) tooManyFiles(file string) bool {
	return v.Text(file) == "" && file != v.writer.main && len(v.Written()) > len(supportingNames)+maxContracts
}

// likelyFile returns the file for a part that names none: the main one, unless the part
// fits only another.
func (v *version) likelyFile(p part) string {
	candidates := slices.Concat([]string{v.writer.main}, v.Written(), v.Loaded())
	for _, file := range candidates {
		if _, ok := v.writer.resolve(file); !ok {
			continue
		}
		if len(p.edits) > 0 {
			if _, err := applyEdits(v.Text(file), p.edits); err == nil {
				return file
			}
		} else if slices.Contains(strings.Split(v.Text(file), "\n"), p.lines[0]) {
			return file
		}
	}
	return v.writer.main
}

func (v *version) apply(file string, p part) error {
	original, err := v.Load(file)
	if err != nil {
		return draft.RefuseUnreadable(err)
	}
	if original != nil && original.Path != file {
		return unusable("it writes %s, but the file is called %s", path.Base(file), path.Base(original.Path))
	}
	text, isDoc := v.Text(file), isMarkdown(file)
	whole := !isDoc || slices.ContainsFunc(lists.First(p.lines, 12), func(line string) bool { return strings.HasPrefix(line, "# ") })
	if whole && isDoc && file == v.writer.main {
		if err := v.writer.checkKind(p.lines); err != nil {
			return err
		}
	}
	switch {
	case len(p.edits) > 0:
		text, err = applyEdits(text, p.edits)
	case original == nil && (whole || text == ""):
		text = joinLines(p.lines)
	case isDoc:
		text, err = v.mergeSections(file, p.lines)
	case normalize(text) != normalize(joinLines(p.lines)):
		err = unusable("it replaces %s, which exists and may hold people's work; give edits to it instead", path.Base(file))
	}
	if err == nil && isBlank(text) {
		err = unusable("it leaves %s empty", path.Base(file))
	}
	v.SetText(file, text)
	return err
}

func isMarkdown(file string) bool { return strings.EqualFold(path.Ext(file), ".md") }

// enforceRules corrects or rejects whatever the model did against the prompt's rules: to
// comments, the origin, ids and ticks.
func (v *version) enforceRules() error {
	if err := v.eachMarkdown(v.checkClosed, v.dropNewComments, v.keepOrigin); err != nil {
		return err
	}
	for _, of := range itemListers {
		if err := v.keepIDs(of); err != nil {
			return err
		}
	}
	if err := v.eachMarkdown(v.keepTicks); err != nil {
		return err
	}
	if err := v.confirmTicks(); err != nil {
		return err
	}
	v.fillPlaceholders()
	if v.writer.finish != nil {
		if err := v.writer.finish(v); err != nil {
			return err
		}
	}
	f, err := v.feature()
	if err != nil || v.writer.require == nil {
		return err
	}
	return v.writer.require(f)
}

// checkClosed rejects a fence or a comment that would swallow the rest of a file.
func (v *version) checkClosed(file string) error {
	closed := func(text string) bool {
		sections, err := splitSections(text + "\n\n# End\n")
		return err != nil || sections[len(sections)-1].title == "End"
	}
	if !closed(v.Text(file)) && closed(v.OriginalText(file)) {
		return unusable("it opens a code fence or an HTML comment and does not close it")
	}
	return nil
}

func (v *version) eachMarkdown(steps ...func(file string) error) error {
	for _, file := range v.Written() {
		for _, step := range steps {
			if !isMarkdown(file) {
				break
			}
			if err := step(file); err != nil {
				return err
			}
		}
	}
	return nil
}
