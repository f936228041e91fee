package check

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/check/openspec"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const settingsFile = ".openspec.yaml"

func isOpenSpecChange(in *input) bool { return in.Format == spec.OpenSpec && !in.Current }

// openSpecFile is a main spec or a delta spec, as OpenSpec reads it.
type openSpecFile struct {
	*openspec.File
	doc *spec.Document
	// capability is that of a delta spec. It is empty for one that OpenSpec never opens.
	capability string
}

func (f openSpecFile) at(n int) spec.Place { return line(f.doc.Path, n) }

// openSpecFilesOf returns an OpenSpec feature's main spec, or the specs under a change's specs folder.
var openSpecFilesOf = cached(func(in *input) []openSpecFile {
	var files []openSpecFile
	for _, d := range in.Specs {
		if in.Format != spec.OpenSpec || !in.Current && path.Dir(d.Path) == in.Dir {
			continue
		}
		f := openSpecFile{File: openspec.Parse(d.Text), doc: d}
		if folder, ok := strings.CutPrefix(path.Dir(d.Path), path.Join(in.Dir, "specs")+"/"); ok && path.Base(d.Path) == "spec.md" {
			f.capability = folder
		}
		files = append(files, f)
	}
	return files
})

// deltaSpecs returns the files of a change that OpenSpec validates and archives.
func deltaSpecs(in *input) []openSpecFile {
	return lists.Filter(openSpecFilesOf(in), func(f openSpecFile) bool { return f.capability != "" })
}

// mainSpecFile returns the feature's file if the feature is a main spec.
func mainSpecFile(in *input) (openSpecFile, bool) {
	if files := openSpecFilesOf(in); in.Current && len(files) > 0 {
		return files[0], true
	}
	return openSpecFile{}, false
}

// fullRequirement is a requirement that must be written out in full.
type fullRequirement struct {
	openspec.Requirement
	file openSpecFile
}

// fullRequirements returns those of a main spec, or those that a change adds or modifies.
func fullRequirements(in *input) []fullRequirement {
	var all []fullRequirement
	add := func(f openSpecFile, requirements []openspec.Requirement) {
		for _, r := range requirements {
			all = append(all, fullRequirement{r, f})
		}
	}
	if f, ok := mainSpecFile(in); ok {
		add(f, f.Current())
	}
	for _, f := range deltaSpecs(in) {
		add(f, f.Written())
	}
	return all
}

// warningsIf lowers findings from errors to warnings where mending them is a matter of choice.
func warningsIf(optional bool, findings ...Finding) []Finding {
	for i := range findings {
		if optional {
			findings[i].Severity = Warning
		}
	}
	return findings
}

// writeAs is the fix for a misspelled line.
func writeAs(m openspec.Misspelling) string { return `Write it as "` + clipTo(m.Want, 120) + `".` }

// settingsOf returns a change's .openspec.yaml, which is the zero value if there is none.
var settingsOf = cached(func(in *input) openspec.Settings {
	d := in.open(path.Join(in.Dir, settingsFile))
	if d == nil {
		return openspec.Settings{}
	}
	settings := openspec.ParseSettings(d.Text)
	root, _, _ := spec.OpenSpecRoot(in.Dir)
	schema := path.Join(root, "schemas", settings.Schema, "schema.yaml")
	if settings.Fault == "" && settings.Schema != openspec.DefaultSchema && (!fs.ValidPath(schema) || isMissing(in.fsys, schema)) {
		settings.Fault = fmt.Sprintf("its schema %s is not in %s", quote(settings.Schema), path.Join(root, "schemas"))
	}
	return settings
})

// filesUnder lists the files at any depth of a folder, apart from hidden ones.
func filesUnder(in *input, dir string) []string {
	var files []string
	err := fs.WalkDir(in.fsys, dir, func(file string, e fs.DirEntry, err error) error {
		switch hidden := file != dir && path.Base(file)[0] == '.'; {
		case err != nil:
			return err
		case hidden && e.IsDir():
			return fs.SkipDir
		case !hidden && !e.IsDir():
			files = append(files, file)
		}
		return nil
	})
	in.failUnlessBadFile(err)
	return files
}

// mainSpecs reads each main spec once, however many changes are compared with it.
type mainSpecs struct {
	mu     sync.Mutex
	byPath map[string]func() (*openspec.Main, error)
}

// read returns the main spec in file. Its error is that of [spec.Open].
func (m *mainSpecs) read(fsys fs.FS, file string) (*openspec.Main, error) {
	m.mu.Lock()
	if m.byPath == nil {
		m.byPath = map[string]func() (*openspec.Main, error){}
	}
	read := m.byPath[file]
	if read == nil {
		read = sync.OnceValues(func() (*openspec.Main, error) {
			d, err := spec.Open(fsys, file)
			if err != nil {
				return nil, err
			}
			return openspec.NewMain(openspec.Parse(d.Text)), nil
		})
		m.byPath[file] = read
	}
	m.mu.Unlock()
	return read()
}

// obstacle is a reason why a change could not be archived.
type obstacle struct {
	openspec.Obstacle
	file openSpecFile
	main string // the main spec's path
}

func (o obstacle) finding(message, fix string) Finding {
	return finding(o.file.at(o.Line), cmp.Or(o.Name, o.file.capability), message, fix)
}

// obstaclesOf tries to archive a change that is not archived yet.
var obstaclesOf = cached(func(in *input) []obstacle {
	root, _, ok := spec.OpenSpecRoot(in.Dir)
	if !ok || spec.Archived(in.Dir) {
		return nil
	}
	var all []obstacle
	for _, f := range deltaSpecs(in) {
		file := path.Join(root, "specs", f.capability, "spec.md")
		main, err := in.mainSpecs.read(in.fsys, file)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			in.failUnlessBadFile(err)
			continue
		}
		retire := len(f.Under(spec.Removed)) > 0 && settingsOf(in).Retire && settingsOf(in).Fault == ""
		for _, o := range openspec.Merge(main, f.File, retire) {
			all = append(all, obstacle{o, f, file})
		}
	}
	return all
})
