package trace

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/charset"
)

// MaxFileSize is the largest file that is searched for references.
const MaxFileSize = 2 << 20

// scannedFile is one file's references.
type scannedFile struct {
	file     string
	refs     []Reference
	tooLarge bool
}

func mentionsIn(files []scannedFile) []mention {
	var mentions []mention
	for _, file := range files {
		for _, ref := range file.refs {
			mentions = append(mentions, mention{Reference: ref, file: file.file})
		}
	}
	return mentions
}

// scannedFolder is those of a folder's own files in which a scan found something.
type scannedFolder []scannedFile

func (s scannedFolder) size() (bytes int) {
	for _, file := range s {
		bytes += 64 + len(file.file) + 112*len(file.refs)
	}
	return bytes
}

// scans is kept by folder, since an entry for each file would outweigh the references.
var scans = newCache[scannedFolder](24 << 20)

// scanSources scans all but the features' own files, on every core. It returns those in which it found something.
func (c *catalog) scanSources(ctx context.Context) ([]scannedFile, error) {
	folders, err := c.sourcesIn(".")
	if err != nil {
		return nil, err
	}
	var found []scannedFile
	var unknown [][]string
	for _, files := range folders {
		if known, ok := scans.get(c.fsys, files); ok {
			found = append(found, known...)
		} else {
			unknown = append(unknown, files)
		}
	}
	// A few batches for each core keep them all busy, with few runs of git.
	batches := slices.Collect(slices.Chunk(unknown, len(unknown)/(8*runtime.GOMAXPROCS(0))+1))
	scanned, err := mapInParallel(ctx, batches, func(folders [][]string, _ *struct{}) ([]scannedFile, error) { return scanFolders(ctx, c.fsys, folders) })
	if err != nil {
		return nil, err
	}
	found = slices.DeleteFunc(append(found, slices.Concat(scanned...)...), func(s scannedFile) bool { return c.owner(s.file) != "" })
	slices.SortFunc(found, func(a, b scannedFile) int { return strings.Compare(a.file, b.file) })
	return found, nil
}

// sourcesIn returns the files at or below dir that may hold references, a list for each folder.
func (c *catalog) sourcesIn(dir string) ([][]string, error) {
	entries, err := fs.ReadDir(c.fsys, dir)
	if err != nil {
		return nil, fmt.Errorf("listing %s: %w", dir, err)
	}
	folders := [][]string{nil}
	for _, entry := range entries {
		switch name := path.Join(dir, entry.Name()); {
		case entry.Type().IsRegular():
			folders[0] = append(folders[0], name)
		case entry.IsDir() && !repo.IsSkippedFolder(entry.Name()):
			below, err := c.sourcesIn(name)
			if err != nil {
				return nil, err
			}
			folders = append(folders, below...)
		}
	}
	return folders, nil
}

// scanFolders scans the files of some folders, and keeps what it finds in the cache.
func scanFolders(ctx context.Context, fsys fs.FS, folders [][]string) ([]scannedFile, error) {
	byFolder := map[string]scannedFolder{}
	searched := slices.DeleteFunc(slices.Concat(folders...), func(file string) bool { return repo.KindOf(file) == repo.Skipped })
	err := readEach(ctx, fsys, searched, func(file string, content []byte) {
		if found := scanFile(file, content); len(found.refs) > 0 || found.tooLarge {
			byFolder[path.Dir(file)] = append(byFolder[path.Dir(file)], found)
		}
	})
	if err != nil {
		return nil, err
	}
	var all []scannedFile
	for _, files := range folders {
		if len(files) > 0 {
			found := byFolder[path.Dir(files[0])]
			scans.add(fsys, files, found)
			all = append(all, found...)
		}
	}
	return all, nil
}

func scanFile(file string, content []byte) scannedFile {
	kind := repo.KindOf(file)
	if len(content) > MaxFileSize {
		return scannedFile{file: file, tooLarge: kind != repo.Support}
	}
	refs := scanAs(kind, file, charset.Text(content))
	for i := range refs {
		// Otherwise a few ids would keep every file's text in memory.
		ref := &refs[i]
		ref.Feature, ref.ID, ref.Last = strings.Clone(ref.Feature), strings.Clone(ref.ID), strings.Clone(ref.Last)
	}
	return scannedFile{file: file, refs: refs}
}

// readEach passes each file's content to visit, which must not keep it. Git gives a commit's files in one run.
func readEach(ctx context.Context, fsys fs.FS, files []string, visit func(file string, content []byte)) error {
	if tree, ok := fsys.(*git.Tree); ok && tree.Repo() != nil {
		blobs := make([]string, len(files))
		for i, file := range files {
			blobs[i], _ = tree.BlobSHA(file) // it has just been listed
		}
		return tree.Repo().EachBlob(ctx, blobs, func(i int, content []byte) error {
			visit(files[i], content)
			return nil
		})
	}
	var buffer bytes.Buffer
	for _, file := range files {
		if err := cmp.Or(ctx.Err(), readStart(fsys, file, &buffer)); err != nil {
			return err
		}
		visit(file, buffer.Bytes())
	}
	return nil
}

// readStart fills buffer with a file, or with one byte more than [MaxFileSize] of it.
func readStart(fsys fs.FS, file string, buffer *bytes.Buffer) error {
	buffer.Reset()
	f, err := fsys.Open(file)
	if err == nil {
		defer f.Close()
		_, err = buffer.ReadFrom(io.LimitReader(f, MaxFileSize+1))
	}
	if err != nil {
		return fmt.Errorf("reading %s: %w", file, err)
	}
	return nil
}
