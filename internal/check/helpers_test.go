package check

import (
	"errors"
	"fmt"
	"io/fs"
	"testing"
	"testing/fstest"
)

const dir = "specs/004-loans"

// files builds a tree from pairs of path and content.
func files(pairs ...string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for i := 0; i < len(pairs); i += 2 {
		fsys[pairs[i]] = &fstest.MapFile{Data: []byte(pairs[i+1])}
	}
	return fsys
}

func mustCheck(t *testing.T, fsys fs.FS, dir string, opts Options) *Result {
	t.Helper()
	r, err := Feature(fsys, dir, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// of lists one rule's findings as "subject@line".
func of(findings []Finding, rule string) []string {
	var list []string
	for _, f := range findings {
		if f.Rule == rule {
			list = append(list, fmt.Sprintf("%s@%d", f.Subject, f.Line))
		}
	}
	return list
}

// watched counts the files that are opened, and fails on one of them.
type watched struct {
	fstest.MapFS
	opened map[string]int
	broken string
}

var errNetwork = errors.New("connection reset")

func watch(fsys fstest.MapFS) *watched { return &watched{MapFS: fsys, opened: map[string]int{}} }

func (w *watched) Open(name string) (fs.File, error) {
	if w.opened[name]++; name == w.broken {
		return nil, errNetwork
	}
	return w.MapFS.Open(name)
}

func (w *watched) ReadDir(name string) ([]fs.DirEntry, error) {
	if name == w.broken {
		return nil, errNetwork
	}
	return w.MapFS.ReadDir(name)
}
