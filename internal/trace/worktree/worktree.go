// Package worktree describes a checkout as a pull request against a revision,
// by asking the git program.
package worktree

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"os/exec"
	"strings"

	"github.com/bluekeyes/go-gitdiff/gitdiff"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/charset"
	"github.com/specbot-dev/specbot/internal/trace"
)

// Change compares the files in root, committed or not, with the point where they
// left rev. head shows those files. The caller fills in Touched.
func Change(ctx context.Context, root string, head fs.FS, rev string) (trace.Change, error) {
	g := git{ctx, root}
	target, mergeBase, err := g.resolve(rev)
	if err != nil {
		return trace.Change{}, err
	}
	change := trace.Change{
		Head:    head,
		Base:    func() (fs.FS, error) { return g.tree(mergeBase) },
		History: func(path string) iter.Seq2[fs.FS, error] { return g.history(mergeBase, path) },
	}
	change.Merged, err = g.tree(target)
	if err != nil {
		return change, err
	}
	change.Commits, err = g.commits(mergeBase)
	if err != nil {
		return change, err
	}
	change.Files, err = g.changedFiles(mergeBase)
	if err != nil {
		return change, err
	}
	untracked, err := g.untrackedFiles(head)
	change.Files = append(change.Files, untracked...)
	// A CI job checks out a commit, and names its branch only in the environment.
	branch, _ := g.line("symbolic-ref", "--quiet", "--short", "HEAD")
	change.Branch = cmp.Or(branch, os.Getenv("GITHUB_HEAD_REF"))
	return change, err
}

type git struct {
	ctx context.Context // the methods of fs.FS take none
	dir string
}

func (g git) run(args ...string) ([]byte, error) {
	cmd := exec.CommandContext(g.ctx, "git", append([]string{"--literal-pathspecs"}, args...)...)
	cmd.Dir = g.dir
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		return nil, fmt.Errorf("git %s: %s", args[0], bytes.TrimSpace(exit.Stderr))
	} else if err != nil {
		return nil, fmt.Errorf("git %s: %w", args[0], err)
	}
	return out, nil
}

func (g git) line(args ...string) (string, error) {
	out, err := g.run(args...)
	return strings.TrimSpace(string(out)), err
}

// records runs a command whose output is parted by zero bytes.
func (g git) records(args ...string) ([]string, error) {
	out, err := g.run(args...)
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == 0 }), err
}

// resolve returns the commit that rev names, and its merge base with HEAD.
func (g git) resolve(rev string) (target, mergeBase string, err error) {
	if _, err := exec.LookPath("git"); err != nil {
		return "", "", errors.New("--base needs git, which is not on the PATH; install it, or leave --base out for the whole matrix")
	}
	if _, err := g.run("rev-parse", "--git-dir"); err != nil {
		return "", "", fmt.Errorf("--base needs a git checkout, and git cannot read %s as one (%w)", g.dir, err)
	}
	target, err = g.line("rev-parse", "--verify", "--quiet", "--end-of-options", rev+"^{commit}")
	if err != nil {
		fix := "fetch it first"
		if !strings.HasPrefix(rev, "origin/") {
			fix += ", or try origin/" + rev
		}
		return "", "", fmt.Errorf("--base %q is not a branch, tag or commit here; %s", rev, fix)
	}
	mergeBase, err = g.line("merge-base", target, "HEAD")
	if err != nil {
		return "", "", fmt.Errorf("%s and HEAD have no commit in common; in a shallow clone, run \"git fetch --unshallow\"", rev)
	}
	return target, mergeBase, nil
}

func (g git) commits(since string) ([]trace.Commit, error) {
	records, err := g.records("log", "-z", "--reverse", "--no-show-signature", "--format=%H %B", since+"..HEAD", "--")
	commits := make([]trace.Commit, len(records))
	for i, record := range records {
		commits[i].SHA, commits[i].Message, _ = strings.Cut(record, " ")
	}
	return commits, err
}

func (g git) changedFiles(since string) ([]trace.File, error) {
	// Each flag overrides a setting that a user may have changed.
	out, err := g.run("diff", "--no-color", "--no-ext-diff", "--no-textconv", "--find-renames", "--unified=3",
		"--submodule=short", "--src-prefix=a/", "--dst-prefix=b/", since, "--")
	if err != nil {
		return nil, err
	}
	parsed, _, err := gitdiff.Parse(bytes.NewReader(out))
	if err != nil {
		return nil, fmt.Errorf("reading git's diff: %w", err)
	}
	files := make([]trace.File, len(parsed))
	for i, diff := range parsed {
		files[i] = toFile(diff)
	}
	return files, nil
}

func toFile(diff *gitdiff.File) trace.File {
	file := trace.File{Path: diff.NewName, Status: trace.Modified}
	switch {
	case diff.IsNew:
		file.Status = trace.Added
	case diff.IsDelete:
		file.Path, file.Status = diff.OldName, trace.Removed
	case diff.IsRename:
		file.Previous, file.Status = diff.OldName, trace.Renamed
	}
	var patch strings.Builder
	for _, hunk := range diff.TextFragments {
		patch.WriteString(hunk.String())
		file.Lines += int(hunk.LinesAdded + hunk.LinesDeleted)
	}
	file.Patch = patch.String()
	return file
}

// untrackedFiles are new files that have not been added yet, each as a patch that adds it whole.
func (g git) untrackedFiles(head fs.FS) ([]trace.File, error) {
	names, err := g.records("ls-files", "-z", "--others", "--exclude-standard")
	if err != nil {
		return nil, err
	}
	var files []trace.File
	for _, name := range names {
		file := trace.File{Path: name, Status: trace.Added}
		info, err := fs.Stat(head, name)
		if err != nil || !info.Mode().IsRegular() {
			continue // a link, or another repository
		}
		if info.Size() <= trace.MaxFileSize {
			raw, err := fs.ReadFile(head, name)
			if err != nil {
				return nil, fmt.Errorf("reading %s: %w", name, err)
			}
			file.Patch, file.Lines = wholePatch(charset.Text(raw))
		}
		files = append(files, file)
	}
	return files, nil
}

func wholePatch(text string) (patch string, lines int) {
	var added strings.Builder
	for line := range strings.Lines(text) {
		added.WriteString("+" + line)
		lines++
	}
	return fmt.Sprintf("@@ -0,0 +1,%d @@\n%s", lines, added.String()), lines
}

func (g git) history(since, path string) iter.Seq2[fs.FS, error] {
	return func(yield func(fs.FS, error) bool) {
		commits, err := g.line("rev-list", since+"..HEAD", "--", path)
		if err != nil {
			yield(nil, err)
			return
		}
		for commit := range strings.FieldsSeq(commits) {
			if !yield(g.tree(commit)) {
				return
			}
		}
	}
}

// commitFS is a commit's regular files. They are listed at once, with no size,
// and each is read when it is opened.
type commitFS struct {
	names fs.FS
	blobs map[string]string
	git   git
}

func (g git) tree(commit string) (fs.FS, error) {
	records, err := g.records("ls-tree", "-r", "-z", commit)
	if err != nil {
		return nil, err
	}
	names, blobs := map[string][]byte{}, map[string]string{}
	for _, record := range records {
		about, name, _ := strings.Cut(record, "\t")
		if fields := strings.Fields(about); len(fields) == 3 && strings.HasPrefix(fields[0], "100") {
			names[name], blobs[name] = nil, fields[2]
		}
	}
	return commitFS{spec.Overlay(nil, names), blobs, g}, nil
}

func (c commitFS) Open(name string) (fs.File, error) {
	blob, isFile := c.blobs[name]
	if !isFile {
		return c.names.Open(name)
	}
	content, err := c.git.run("cat-file", "blob", blob)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return spec.Overlay(nil, map[string][]byte{name: content}).Open(name)
}

func (c commitFS) Stat(name string) (fs.FileInfo, error) { return fs.Stat(c.names, name) }
