package git

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// Status is what a change does to a file.
type Status string

// The statuses, spelled as GitHub spells them. Any other of GitHub's is a modification.
const (
	Added    Status = "added"
	Removed  Status = "removed"
	Renamed  Status = "renamed"
	Modified Status = "modified"
)

// ChangedFile is one file of a diff.
type ChangedFile struct {
	Path     string
	Previous string // the old path of a renamed file
	Status   Status
	SHA      string // the blob; of a removed file, its last
	Patch    string // unified hunks; empty for a binary file or a very large diff

	Additions, Deletions int
	// PreviousSHA is the blob before the change, if there was one. Only git gives it.
	PreviousSHA string
}

// Patches past these sizes are left out, so that no change can fill the memory.
const (
	maxPatch      = 2 << 20
	maxAllPatches = 32 << 20
)

// Diff returns the files that differ between two commits or trees, by path, with renames and patches.
func (r *Repo) Diff(ctx context.Context, from, to string) ([]ChangedFile, error) {
	if err := requireIDs(from, to); err != nil {
		return nil, err
	}
	files, err := r.diff(ctx, nil, from, to, "--")
	if exitCode(err) > 0 {
		files, err = r.diffAroundLargeFiles(ctx, from, to)
	}
	return files, r.noteDamage(err)
}

// diffAroundLargeFiles is Diff where git fails for lack of a large blob. Such files get no patch.
func (r *Repo) diffAroundLargeFiles(ctx context.Context, from, to string) ([]ChangedFile, error) {
	var all []ChangedFile
	err := r.stream(ctx, call{args: []string{"diff-tree", "-r", "-z", "--raw", "--no-renames", from, to}}, func(out *bufio.Reader) (err error) {
		all, err = parseRaw(out)
		return err
	})
	if err != nil {
		return nil, err
	}
	var large []string
	for _, file := range all {
		for _, id := range []string{file.SHA, file.PreviousSHA} {
			if size, err := r.BlobSize(ctx, id); err == nil && size > MaxFileSize {
				large = append(large, file.Path)
			}
		}
	}
	files, err := r.diff(ctx, nil, append([]string{from, to, "--"}, literal("exclude,literal", slices.Compact(large))...)...)
	if err != nil {
		return nil, err
	}
	shown := map[string]bool{}
	for _, file := range files {
		shown[file.Path], shown[file.Previous] = true, true
	}
	return sortByPath(append(files, slices.DeleteFunc(all, func(file ChangedFile) bool { return shown[file.Path] })...)), nil
}

func (r *Repo) diff(ctx context.Context, settings []setting, what ...string) ([]ChangedFile, error) {
	// Most of these override a setting that a user may have changed.
	args := strings.Fields(`diff -z --raw --patch --no-abbrev --find-renames --unified=3 --inter-hunk-context=0 --diff-algorithm=myers
		--src-prefix=a/ --dst-prefix=b/ --no-color --no-ext-diff --no-textconv --submodule=short --ignore-submodules=dirty`)
	var files []ChangedFile
	err := r.stream(ctx, call{args: append(args, what...), settings: settings}, func(out *bufio.Reader) (err error) {
		files, err = parseRaw(out)
		if err != nil {
			return err
		}
		return parsePatches(out, files)
	})
	if err != nil {
		return nil, err
	}
	return sortByPath(files), nil
}

func sortByPath(files []ChangedFile) []ChangedFile {
	slices.SortFunc(files, func(a, b ChangedFile) int { return strings.Compare(a.Path, b.Path) })
	return files
}

// parseRaw reads the records of --raw -z that come next: ":MODE MODE ID ID STATUS", and one path or two.
func parseRaw(out *bufio.Reader) ([]ChangedFile, error) {
	var files []ChangedFile
	for {
		if next, _ := out.Peek(1); string(next) != ":" {
			return files, nil
		}
		header, headerErr := field(out)
		path, pathErr := field(out)
		if err := errors.Join(headerErr, pathErr); err != nil {
			return nil, err
		}
		parts := strings.Fields(header)
		if len(parts) != 5 {
			return nil, fmt.Errorf("git: %q does not describe a changed file", header)
		}
		file := ChangedFile{Path: path, Status: Modified, PreviousSHA: parts[2], SHA: parts[3]}
		switch parts[4][0] {
		case 'A':
			file.Status, file.PreviousSHA = Added, ""
		case 'D':
			file.Status, file.SHA = Removed, file.PreviousSHA
		case 'R':
			renamed, err := field(out)
			if err != nil {
				return nil, err
			}
			file.Status, file.Previous, file.Path = Renamed, path, renamed
		}
		files = append(files, file)
	}
}

// parsePatches gives each file its hunks. They follow the raw records, in the same
// order, but a file may have none, as a submodule does that is not checked out.
func parsePatches(out *bufio.Reader, files []ChangedFile) error {
	_, _ = out.Discard(1) // a zero byte parts the two, unless there are no files
	var (
		header string
		patch  patchBuilder
		at     = -1
		room   = maxAllPatches
	)
	for {
		line, err := out.ReadBytes('\n')
		// A file that became a link has two patches, under the same header.
		begins := bytes.HasPrefix(line, []byte("diff --git "))
		if at >= 0 && (err != nil || begins && string(line) != header) {
			room -= patch.flush(&files[at], room)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case begins && string(line) != header:
			header = string(line)
			skipped := slices.IndexFunc(files[at+1:], func(file ChangedFile) bool { return isHeaderOf(header, file.Path) })
			if skipped < 0 {
				return fmt.Errorf("git diff: %q is about none of the changed files", header)
			}
			at += 1 + skipped
		case begins:
			patch.inHunks = false
		default:
			patch.add(line)
		}
	}
}

// isHeaderOf reports whether a patch's first line ends with a file's new path. git quotes an odd one as C does.
func isHeaderOf(header, path string) bool {
	header = strings.TrimSuffix(header, "\n")
	if quote := strings.LastIndex(header, ` "b/`); quote >= 0 {
		name, err := strconv.Unquote(header[quote+1:])
		return err == nil && name == "b/"+path
	}
	return strings.HasSuffix(header, " b/"+path)
}

// patchBuilder collects one file's hunks.
type patchBuilder struct {
	text                 strings.Builder
	inHunks              bool
	additions, deletions int
}

func (p *patchBuilder) add(line []byte) {
	p.inHunks = p.inHunks || line[0] == '@'
	if !p.inHunks {
		return
	}
	switch line[0] {
	case '+':
		p.additions++
	case '-':
		p.deletions++
	}
	if p.text.Len() <= maxPatch {
		p.text.Write(line)
	}
}

// flush moves the hunks to file, if there is room for them, and returns the room that they take.
func (p *patchBuilder) flush(file *ChangedFile, room int) int {
	file.Additions, file.Deletions = p.additions, p.deletions
	if p.text.Len() <= min(maxPatch, room) {
		file.Patch = strings.TrimSuffix(p.text.String(), "\n") // as GitHub gives it
	}
	*p = patchBuilder{}
	return len(file.Patch)
}
