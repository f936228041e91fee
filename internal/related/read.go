package related

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/charset"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// maxFileSize is the largest file that is read. People seldom write a larger one.
const maxFileSize = 1 << 20

// ErrWithheld is the error for a file that is not shown.
var ErrWithheld = errors.New("it is missing, vendored, generated, binary, over 1 MiB, or looks like a secret")

// Read returns a file's text, with LF line ends. The error wraps [ErrWithheld]
// or is the file system's.
func (x *Index) Read(file string) (string, error) {
	withheld := fmt.Errorf("%s: %w", file, ErrWithheld)
	if !x.survey.Has(file) {
		return "", withheld
	}
	info, err := fs.Stat(x.fsys, file)
	if err == nil && info.Size() > maxFileSize {
		return "", withheld
	}
	raw, err := fs.ReadFile(x.fsys, file)
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", file, err)
	}
	text := textOf(raw)
	if text == "" && len(raw) > 0 || repo.HoldsSecret(text) {
		return "", withheld
	}
	return text, nil
}

// textOf returns "" for a file that is binary or too large.
func textOf(raw []byte) string {
	if len(raw) > maxFileSize {
		return ""
	}
	return charset.Text(raw)
}

// readers is how many files are read at once.
func readers() int { return min(runtime.GOMAXPROCS(0), 4) }

// eachText calls visit with the index and the text of each file that is still there.
// The calls come from several readers at once, each with its own number below readers().
func (x *Index) eachText(ctx context.Context, files []string, visit func(reader, i int, text string)) error {
	group, ctx := errgroup.WithContext(ctx)
	const fewest = 64 // files for a reader, which may have to start git
	share := max(fewest, len(files)/readers()+1)
	for from := 0; from < len(files); from += share {
		own := files[from:min(from+share, len(files))]
		group.Go(func() error {
			return x.eachContent(ctx, own, func(i int, raw []byte) error {
				visit(from/share, from+i, textOf(raw))
				return ctx.Err()
			})
		})
	}
	return group.Wait()
}

func (x *Index) eachContent(ctx context.Context, files []string, visit func(i int, raw []byte) error) error {
	if x.tree != nil && !x.NamesOnly() {
		return x.tree.Repo().EachBlob(ctx, lists.Map(files, x.blobID), visit)
	}
	var content bytes.Buffer
	for i, file := range files {
		err := readInto(&content, x.fsys, file)
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
			continue
		}
		if err != nil {
			return fmt.Errorf("reading %s: %w", file, err)
		}
		if err := visit(i, content.Bytes()); err != nil {
			return err
		}
	}
	return nil
}

// blobID returns the id of a listed file's content.
func (x *Index) blobID(file string) string {
	id, _ := x.tree.BlobSHA(file) // its folder has been read
	return id
}

// readInto stops a byte past maxFileSize.
func readInto(content *bytes.Buffer, fsys fs.FS, name string) error {
	file, err := fsys.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	content.Reset()
	_, err = content.ReadFrom(io.LimitReader(file, maxFileSize+1))
	return err
}
