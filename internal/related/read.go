package related

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/charset"
)

// maxFileSize is the largest file that is read. People seldom write a larger one.
const maxFileSize = 1 << 20

// ErrWithheld is the error for a file that is not shown.
var ErrWithheld = errors.New("it is missing, vendored, generated, binary, over 1 MiB, or looks like a secret")

// Read returns a file's text, with LF line ends. The error wraps [ErrWithheld]
// or is the file system's.
func (x *Index) Read(file string) (string, error) {
	text, err := x.text(file)
	if err == nil && repo.HoldsSecret(text) {
		return "", fmt.Errorf("%s: %w", file, ErrWithheld)
	}
	return text, err
}

// text is Read for a text that is only searched, so it may hold a secret.
func (x *Index) text(file string) (string, error) {
	if !x.survey.Has(file) {
		return "", fmt.Errorf("%s: %w", file, ErrWithheld)
	}
	info, err := fs.Stat(x.fsys, file)
	if err == nil && info.Size() > maxFileSize {
		return "", fmt.Errorf("%s: %w", file, ErrWithheld)
	}
	raw, err := fs.ReadFile(x.fsys, file)
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", file, err)
	}
	text := charset.Text(raw)
	if text == "" && len(raw) > 0 {
		return "", fmt.Errorf("%s: %w", file, ErrWithheld)
	}
	return text, nil
}
