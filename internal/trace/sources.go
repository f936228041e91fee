package trace

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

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

// scanSources scans all but the features' own files, on every core, and returns the results in the files' order.
func (c *catalog) scanSources(ctx context.Context, listed *listing) ([]scannedFile, error) {
	files := slices.DeleteFunc(slices.Clone(listed.files), c.isFeatureFile)
	results := make([]scannedFile, len(files))
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range runtime.GOMAXPROCS(0) {
		group.Go(func() (err error) {
			var buffer bytes.Buffer
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(files) {
					return nil
				}
				results[i], err = scanFile(listed, files[i], &buffer)
				if err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return results, group.Wait()
}

func scanFile(fsys fs.FS, file string, buffer *bytes.Buffer) (scannedFile, error) {
	result := scannedFile{file: file}
	kind := repo.KindOf(file)
	if kind == repo.Skipped {
		return result, nil
	}
	f, err := fsys.Open(file)
	if err != nil {
		return result, fmt.Errorf("reading %s: %w", file, err)
	}
	defer f.Close()
	buffer.Reset()
	if _, err := buffer.ReadFrom(io.LimitReader(f, MaxFileSize+1)); err != nil {
		return result, fmt.Errorf("reading %s: %w", file, err)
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
