package trace

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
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
	batches, err := c.sourcesIn(".")
	if err != nil {
		return nil, err
	}
	results, err := mapInParallel(ctx, batches, func(files []string, buffer *bytes.Buffer) (scannedFolder, error) {
		return scans.get(c.fsys, files, func() (scannedFolder, error) { return scanFiles(c.fsys, files, buffer) })
	})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Concat(results...), func(s scannedFile) bool { return c.owner(s.file) != "" }), nil
}

// sourcesIn returns the files at or below dir that may hold references, a list for each folder.
func (c *catalog) sourcesIn(dir string) ([][]string, error) {
	entries, err := fs.ReadDir(c.fsys, dir)
	if err != nil {
		return nil, fmt.Errorf("listing %s: %w", dir, err)
	}
	batches := [][]string{nil}
	for _, entry := range entries {
		switch name := path.Join(dir, entry.Name()); {
		case entry.Type().IsRegular():
			batches[0] = append(batches[0], name)
		case entry.IsDir() && !repo.IsSkippedFolder(entry.Name()):
			below, err := c.sourcesIn(name)
			if err != nil {
				return nil, err
			}
			batches = append(batches, below...)
		}
	}
	return batches, nil
}

func scanFiles(fsys fs.FS, files []string, buffer *bytes.Buffer) (scannedFolder, error) {
	var found scannedFolder
	for _, file := range files {
		result, err := scanFile(fsys, file, buffer)
		if err != nil {
			return nil, err
		}
		if len(result.refs) > 0 || result.tooLarge {
			found = append(found, result)
		}
	}
	return found, nil
}

func scanFile(fsys fs.FS, file string, buffer *bytes.Buffer) (scannedFile, error) {
	result := scannedFile{file: file}
	kind := repo.KindOf(file)
	if kind == repo.Skipped {
		return result, nil
	}
	if err := readStart(fsys, file, buffer); err != nil {
		return result, err
	}
	if buffer.Len() > MaxFileSize {
		result.tooLarge = kind != repo.Support
		return result, nil
	}
	result.refs = scanAs(kind, file, charset.Text(buffer.Bytes()))
	for i := range result.refs {
		// Otherwise a few ids would keep every file's text in memory.
		ref := &result.refs[i]
		ref.Feature, ref.ID, ref.Last = strings.Clone(ref.Feature), strings.Clone(ref.ID), strings.Clone(ref.Last)
	}
	return result, nil
}

// readStart fills buffer with a file, or with one byte more than [MaxFileSize] of it.
// A file that a commit cannot give for its size is left empty.
func readStart(fsys fs.FS, file string, buffer *bytes.Buffer) error {
	buffer.Reset()
	f, err := fsys.Open(file)
	if errors.Is(err, git.ErrTooLarge) {
		return nil
	}
	if err == nil {
		defer f.Close()
		_, err = buffer.ReadFrom(io.LimitReader(f, MaxFileSize+1))
	}
	if err != nil {
		return fmt.Errorf("reading %s: %w", file, err)
	}
	return nil
}
