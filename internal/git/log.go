package git

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
)

// Commit is a git commit.
type Commit struct {
	SHA, Tree, Message string
	Parents            []string
	// Time is when it was committed. Only git gives it.
	Time time.Time
	// Author is the login that GitHub matched to the author's e-mail address, if
	// any. Only the API's listings of commits give it.
	Author string
	// Files are what it changed, with no patches, where [LogOptions] ask for them.
	Files []ChangedFile
}

// LogOptions choose the commits of a log.
type LogOptions struct {
	From  string   // the id of the newest commit
	Not   string   // if set, the id of a commit whose ancestors are left out, as it is
	Paths []string // if set, only commits that changed one of these files or folders
	Limit int      // 0 is no limit

	// FirstParent leaves out the commits of merged branches, and gives each merge all that it brought in.
	FirstParent bool
	// Files lists each commit's files. A merge has none, but with FirstParent.
	Files bool
	// Renames pairs the removed and the added files that are alike, which takes longer.
	Renames bool
}

// Commit reads one commit, by its id.
func (r *Repo) Commit(ctx context.Context, id string) (Commit, error) {
	has, err := r.Has(ctx, id)
	if err != nil {
		return Commit{}, err
	}
	if !has {
		return Commit{}, fmt.Errorf("%s: %w", id, ErrUnknownRevision)
	}
	commits, err := r.Log(ctx, LogOptions{From: id, Limit: 1})
	if err != nil {
		return Commit{}, err
	}
	return commits[0], nil
}

// Log lists commits, newest first, and none before its children.
func (r *Repo) Log(ctx context.Context, opts LogOptions) ([]Commit, error) {
	revisions := []string{opts.From}
	if opts.Not != "" {
		revisions = append(revisions, opts.Not)
	}
	if err := requireIDs(revisions...); err != nil {
		return nil, err
	}
	renames := "--no-renames"
	if opts.Renames {
		commits, err := r.log(ctx, opts, "--find-renames")
		if exitCode(err) <= 0 {
			return commits, err
		}
		// Likeness cannot be measured where a mirror lacks a large blob. Equal ids need no content.
		renames = "--find-renames=100%"
	}
	commits, err := r.log(ctx, opts, renames)
	return commits, r.noteDamage(err)
}

func (r *Repo) log(ctx context.Context, opts LogOptions, renames string) ([]Commit, error) {
	args := []string{"log", "-z", "--format=%H %T %ct %P%x00%B", "--date-order", renames}
	if opts.Limit > 0 {
		args = append(args, "--max-count="+strconv.Itoa(opts.Limit))
	}
	if opts.FirstParent {
		args = append(args, "--first-parent")
	}
	if opts.Files {
		args = append(args, "--raw", "--no-abbrev")
	}
	args = append(args, opts.From)
	if opts.Not != "" {
		args = append(args, "^"+opts.Not)
	}
	args = append(append(args, "--"), literal("literal", opts.Paths)...)
	var commits []Commit
	err := r.stream(ctx, call{args: args}, func(out *bufio.Reader) (err error) {
		commits, err = parseLog(out)
		return err
	})
	if err != nil {
		return nil, err
	}
	return commits, nil
}

// parseLog reads commits, each of which is a header, a message and any files.
func parseLog(out *bufio.Reader) ([]Commit, error) {
	var commits []Commit
	for {
		if _, err := out.Peek(1); errors.Is(err, io.EOF) {
			return commits, nil
		}
		header, err := field(out)
		if err != nil {
			return nil, err
		}
		parts := strings.Fields(header)
		if len(parts) < 2 || !IsID(parts[0]) {
			return nil, fmt.Errorf("git log: %q does not begin a commit", header)
		}
		commit := Commit{SHA: parts[0], Tree: parts[1]}
		for _, part := range parts[2:] { // a malformed date prints as nothing
			if IsID(part) {
				commit.Parents = append(commit.Parents, part)
			} else if seconds, err := strconv.ParseInt(part, 10, 64); err == nil {
				commit.Time = time.Unix(seconds, 0).UTC()
			}
		}
		message, err := field(out)
		if err != nil {
			return nil, err
		}
		commit.Message = strings.TrimRight(message, "\n")
		if next, _ := out.Peek(1); string(next) == "\n" {
			_, _ = out.Discard(1) // it was just seen
		}
		commit.Files, err = parseRaw(out)
		if err != nil {
			return nil, err
		}
		commits = append(commits, commit)
	}
}

// Blame returns the id of the commit that wrote each line of a file, as it is in a commit.
func (r *Repo) Blame(ctx context.Context, commit, path string) ([]string, error) {
	if err := requireIDs(commit); err != nil {
		return nil, err
	}
	out, err := r.output(ctx, call{args: []string{"blame", "--porcelain", "--no-textconv", "--no-ignore-revs-file", commit, "--", path}})
	if err != nil {
		return nil, err
	}
	var writers []string
	for line := range strings.Lines(out) {
		// Each line of the file follows a tab, under a header that begins with its commit.
		if id, _, _ := strings.Cut(line, " "); IsID(id) {
			writers = append(writers, id)
		}
	}
	return writers, nil
}
