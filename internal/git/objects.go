package git

import (
	"bufio"
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
)

// Has reports whether a commit is in the repository.
func (r *Repo) Has(ctx context.Context, commit string) (bool, error) {
	found, err := r.sizes.read(ctx, commit)
	if errors.Is(err, errMissing) {
		return false, nil
	}
	return found.kind == "commit", err
}

// Tree returns the files of a commit, or of a trial merge. All later reads are bound to ctx.
func (r *Repo) Tree(ctx context.Context, commit string) (*Tree, error) {
	found, err := r.contents.read(ctx, commit)
	if errors.Is(err, errMissing) {
		return nil, fmt.Errorf("%s: %w", commit, ErrUnknownRevision)
	}
	if err != nil {
		return nil, err
	}
	root := commit
	if found.kind == "commit" {
		first, _, _ := bytes.Cut(found.content, []byte("\n"))
		root = strings.TrimPrefix(string(first), "tree ")
	}
	if _, err := r.Folder(ctx, root); err != nil {
		return nil, err
	}
	return NewTree(ctx, r, commit, root), nil
}

// Folder implements [Objects].
func (r *Repo) Folder(ctx context.Context, id string) ([]Entry, error) {
	r.mu.Lock()
	entries, ok := r.folders[id]
	r.mu.Unlock()
	if ok {
		return entries, nil
	}
	found, err := r.contents.read(ctx, id)
	if errors.Is(err, errMissing) { // a mirror leaves out no tree
		r.damaged.Store(true)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the tree %s: %w", id, err)
	}
	entries, ok = parseTree(found.content, len(id)/2)
	if !ok || found.kind != "tree" || found.size > MaxFileSize {
		return nil, fmt.Errorf("%s is not a tree that can be read", id)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.folders[id] = entries
	return entries, nil
}

// parseTree reads a tree object, in which each entry is "MODE NAME", a zero byte and a binary id.
func parseTree(content []byte, idSize int) (entries []Entry, ok bool) {
	for rest := string(content); rest != ""; {
		header, after, _ := strings.Cut(rest, "\x00")
		mode, name, ok := strings.Cut(header, " ")
		if !ok || len(after) < idSize {
			return nil, false
		}
		entries = append(entries, Entry{Name: name, ID: hex.EncodeToString([]byte(after[:idSize])), Mode: ParseMode(mode), Size: UnknownSize})
		rest = after[idSize:]
	}
	return SortEntries(entries), true
}

// Blob implements [Objects].
func (r *Repo) Blob(ctx context.Context, id string) ([]byte, error) {
	found, err := r.asBlob(r.contents.read(ctx, id))
	if found.size > MaxFileSize {
		return nil, ErrTooLarge
	}
	return found.content, err
}

// asBlob takes a missing blob for one that a mirror left out, just past [MaxFileSize].
func (r *Repo) asBlob(found object, err error) (object, error) {
	switch {
	case !errors.Is(err, errMissing):
		return found, err
	case r.Intact != nil && !r.Intact():
		r.damaged.Store(true)
		return found, err
	}
	return object{kind: "blob", size: MaxFileSize + 1}, nil
}

// BlobSize implements [Objects].
func (r *Repo) BlobSize(ctx context.Context, id string) (int64, error) {
	found, err := r.asBlob(r.sizes.read(ctx, id))
	return found.size, err
}

// EachBlob calls visit with the index in ids and the content of each blob, in order,
// but for those past [MaxFileSize]. It is much faster than reading them one by one.
func (r *Repo) EachBlob(ctx context.Context, ids []string, visit func(i int, content []byte) error) error {
	if len(ids) == 0 {
		return nil
	}
	if err := requireIDs(ids...); err != nil {
		return err
	}
	c := call{args: []string{"cat-file", "--batch", "--buffer"}, stdin: strings.NewReader(strings.Join(ids, "\n") + "\n")}
	return r.noteDamage(r.stream(ctx, c, func(out *bufio.Reader) error {
		for i := range ids {
			found, err := r.asBlob(readObject(out, true))
			if found.size > MaxFileSize {
				continue
			}
			if err == nil {
				err = visit(i, found.content)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}))
}

// noteDamage records that git failed at a call which a sound repository always answers, and returns err.
func (r *Repo) noteDamage(err error) error {
	if exitCode(err) > 0 {
		r.damaged.Store(true)
	}
	return err
}
