package spec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// ErrNoFeature is Read's error for a folder that holds no feature's files.
var ErrNoFeature = errors.New("no spec.md, requirements.md, proposal.md, plan.md or tasks.md there")

// reader loads one feature's files. After a failure of the file system it loads
// nothing more, and keeps the error.
type reader struct {
	*Feature
	fsys   fs.FS
	folder folder
	err    error
}

// Read reads the feature in dir. It opens its specs, plan, task list and
// checklists once each, and nothing else. A file that cannot be understood is a
// Problem in the result; an error is the file system's.
func Read(fsys fs.FS, dir string) (*Feature, error) {
	dir = path.Clean(dir)
	listing, err := list(fsys, dir)
	if err != nil {
		return nil, err
	}
	r := reader{Feature: &Feature{Dir: dir, Format: listing.format()}, fsys: fsys, folder: listing}
	var kiro *kiroNames
	switch r.Format {
	case SpecKit:
		r.Plan = r.load("plan.md")
		if d := r.loadSpec("spec.md"); d != nil {
			r.readDefinitions(d)
			r.readStories(d)
			r.readRest(d)
		}
	case Kiro:
		r.Plan, kiro = r.load("design.md"), &kiroNames{}
		if d := r.loadSpec("requirements.md", "bugfix.md"); d != nil {
			kiro = r.readKiro(d)
			r.readRest(d)
		}
	case OpenSpec:
		r.readOpenSpec()
	default:
		return nil, fmt.Errorf("%s: %w", dir, ErrNoFeature)
	}
	if n := max(len(r.Requirements), len(r.Criteria), len(r.Stories)); n > MaxEntries && len(r.Specs) > 0 {
		r.reportTooMany(r.Specs[0], n, "requirements, criteria or stories")
		r.Requirements, r.Criteria, r.Stories, r.Deltas, r.Duplicates = nil, nil, nil, nil, nil
	}
	r.TaskList = r.load("tasks.md")
	if r.TaskList != nil {
		r.linkTasks(r.TaskList, kiro)
	}
	r.loadEach("checklists", false, func(d *Document, name string) {
		r.Checklists = append(r.Checklists, readChecklist(d, name))
	})
	r.readHeader()
	for _, d := range r.Documents() {
		r.reportOpenFence(d)
	}
	r.NearMisses = listing.nearMisses(r.Format)
	r.Duplicates = r.Duplicates[:min(len(r.Duplicates), MaxEntries)]
	if r.err != nil {
		return nil, r.err
	}
	return r.Feature, nil
}

// readRest reads what a spec lists without ids, and reports what is left unread.
func (f *Feature) readRest(d *Document) {
	f.reportHiddenSpec(d)
	f.readUnnumbered(d)
	f.reportUnreadSpec(d)
}

func (r *reader) readHeader() {
	for _, d := range r.Specs {
		r.OpenQuestions = append(r.OpenQuestions, d.Questions()...)
	}
	r.Title = path.Base(r.Dir)
	if len(r.Specs) == 0 || path.Dir(r.Specs[0].Path) != r.Dir {
		return
	}
	r.Template = strings.ToLower(r.Specs[0].Field("Template"))
	title := r.Specs[0].title()
	if label, rest, ok := strings.Cut(title, ":"); ok && strs.ContainsAny(strings.ToLower(label), "spec", "feature", "change", "proposal", "requirements", "rfc", "仕様", "規格", "规格", "명세") {
		title = strings.TrimSpace(rest)
	}
	if title != "" && !strs.HasAnySuffix(title, "Requirements Document") && title != "Requirements" {
		r.Title = title
	}
}

// Documents returns the feature's specs, plan and task list, where present.
func (f *Feature) Documents() []*Document {
	return slices.DeleteFunc(append(slices.Clone(f.Specs), f.Plan, f.TaskList), func(d *Document) bool { return d == nil })
}

// Document returns the one of [Feature.Documents] that has the given path, or nil.
func (f *Feature) Document(file string) *Document {
	doc, _ := lists.Find(f.Documents(), func(d *Document) bool { return d.Path == file })
	return doc
}

// Definitions lists the requirements, and then the success criteria in the same shape.
func (f *Feature) Definitions() []Requirement {
	all := slices.Clone(f.Requirements)
	for _, c := range f.Criteria {
		all = append(all, Requirement{Place: c.Place, ID: c.ID, Text: c.Text, Retired: c.Retired, Unnumbered: c.Unnumbered})
	}
	return all
}

// Progress returns how many tasks are ticked, and how many there are. Retired tasks are
// not counted. In an OpenSpec change their steps are, as OpenSpec counts every checkbox.
func (f *Feature) Progress() (done, total int) {
	for i := range f.Tasks {
		t := &f.Tasks[i]
		if t.Retired {
			continue
		}
		// A heading has no box of its own, so its steps count in its place.
		countsSteps := f.Format == OpenSpec && len(t.Steps) > 0
		if countsSteps {
			done, total = done+lists.Count(t.Steps, func(s Step) bool { return s.Done }), total+len(t.Steps)
		}
		if countsSteps && t.boxLine == 0 {
			continue
		}
		total++
		if t.Done {
			done++
		}
	}
	return done, total
}

// reportTooMany records the Problem that d has n of something, which is over MaxEntries.
func (f *Feature) reportTooMany(d *Document, n int, what string) {
	f.Problems = append(f.Problems, Problem{d.at(1), fmt.Sprintf("it has %d %s, over the limit of %d", n, what, MaxEntries), "Split the feature."})
}

func (r *reader) loadSpec(names ...string) *Document {
	d := r.load(names...)
	if d != nil {
		r.Specs = append(r.Specs, d)
	}
	return d
}

// load reads the first of the named files that the folder has.
func (r *reader) load(names ...string) *Document {
	e := r.folder.first(names...)
	if e == nil {
		return nil
	}
	return r.open(path.Join(r.Dir, e.Name()), e)
}

func (r *reader) open(file string, e fs.DirEntry) *Document {
	if r.err != nil {
		return nil
	}
	d, err := openEntry(r.fsys, file, e)
	if bad, ok := errors.AsType[*UnreadableError](err); ok {
		r.Problems = append(r.Problems, bad.Problem)
	} else if !absent(err) {
		r.err = err
	}
	return d
}

// loadEach reads the Markdown files of a subfolder and, for delta specs, of the
// folders below it. It passes each one's name relative to the feature.
func (r *reader) loadEach(subfolder string, deltas bool, use func(d *Document, name string)) {
	top := r.folder.first(subfolder)
	if top == nil || r.err != nil {
		return
	}
	root := path.Join(r.Dir, top.Name())
	if top.Type()&fs.ModeSymlink != 0 {
		r.open(root, top)
		return
	}
	var files []string
	var entries []fs.DirEntry
	r.err = fs.WalkDir(r.fsys, root, func(file string, e fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("listing %s: %w", file, err)
		case e.IsDir() && file != root && (!deltas || e.Name()[0] == '.'):
			return fs.SkipDir
		case !e.IsDir() && strings.EqualFold(path.Ext(file), ".md") && e.Name()[0] != '.':
			files, entries = append(files, file), append(entries, e)
		}
		return nil
	})
	if len(files) > maxFiles {
		r.Problems = append(r.Problems, Problem{Place{files[maxFiles], 1, 1},
			fmt.Sprintf("its folder has %d files, over the limit of %d", len(files), maxFiles), "Split the feature."})
		return
	}
	for i, file := range files {
		if d := r.open(file, entries[i]); d != nil {
			use(d, strings.TrimPrefix(file, r.Dir+"/"))
		}
	}
}

// Open reads one Markdown file, within the limits and without following a link.
// The error wraps fs.ErrNotExist, is an *UnreadableError, or is the file system's.
func Open(fsys fs.FS, file string) (*Document, error) {
	listing, err := list(fsys, path.Dir(file))
	if err != nil {
		return nil, err
	}
	e := listing.first(strings.ToLower(path.Base(file)))
	if e == nil {
		return nil, &fs.PathError{Op: "open", Path: file, Err: fs.ErrNotExist}
	}
	return openEntry(fsys, path.Join(listing.path, e.Name()), e)
}

func openEntry(fsys fs.FS, file string, e fs.DirEntry) (*Document, error) {
	info, err := e.Info()
	switch {
	case err != nil:
		return nil, fmt.Errorf("reading %s: %w", file, err)
	case info.Mode()&fs.ModeSymlink != 0:
		return nil, unreadable(file, 1, "it is a symbolic link, and links are not followed", "Put the file itself here.")
	case !info.Mode().IsRegular():
		return nil, unreadable(file, 1, "it is not a regular file", "Put a Markdown file here.")
	case info.Size() > MaxFileSize:
		return nil, tooLarge(file)
	}
	f, err := fsys.Open(file)
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", file, err)
	}
	defer f.Close()
	raw := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := raw.ReadFrom(io.LimitReader(f, MaxFileSize+1)); err != nil {
		return nil, fmt.Errorf("reading %s: %w", file, err)
	}
	return Parse(file, raw.Bytes())
}
