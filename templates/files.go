package templates

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/specbot-dev/specbot/internal/text/charset"
)

const maxOutlineBytes = 256 << 10

func decodeIfPresent(fsys fs.FS, file string, unmarshal func([]byte, any) error, into any) error {
	if ok, err := isFile(fsys, file); !ok {
		return err
	}
	text, err := readText(fsys, file)
	if err != nil {
		return err
	}
	if err := unmarshal([]byte(text), into); err != nil {
		return fmt.Errorf("%w: correct %s: %w", ErrUnusable, file, err)
	}
	return nil
}

func statIfPresent(fsys fs.FS, file string) (fs.FileInfo, error) {
	info, err := fs.Lstat(fsys, file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("looking for %s: %w", file, err)
	}
	return info, nil
}

// isFile reports whether file is a regular file. A symbolic link is not: it could lead out of the repository.
func isFile(fsys fs.FS, file string) (bool, error) {
	info, err := statIfPresent(fsys, file)
	return info != nil && info.Mode().IsRegular(), err
}

// readText returns a file's text as UTF-8 with LF line ends.
func readText(fsys fs.FS, file string) (string, error) {
	if info, err := fs.Stat(fsys, file); err == nil && info.Size() > maxOutlineBytes {
		return "", fmt.Errorf("%w: %s is over %d KB; shorten it", ErrUnusable, file, maxOutlineBytes>>10)
	}
	raw, err := fs.ReadFile(fsys, file)
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", file, err)
	}
	decoded, err := charset.Decode(raw)
	if err != nil {
		return "", fmt.Errorf("%w: save %s as UTF-8: %w", ErrUnusable, file, err)
	}
	return decoded.Text, nil
}
