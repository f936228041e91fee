package gitstore

import "io/fs"

// Import stores the files and symbolic links in fsys, less any .git, and returns them as edits.
func (s *Store) Import(fsys fs.FS) ([]Entry, error) {
	var entries []Entry
	err := fs.WalkDir(fsys, ".", func(path string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.Name() == ".git" && d.IsDir():
			return fs.SkipDir
		case d.Name() == ".git", !d.Type().IsRegular() && d.Type() != fs.ModeSymlink:
			return nil
		}
		mode, data, err := read(fsys, path, d)
		if err == nil {
			entries = append(entries, Entry{path, mode, s.PutBlob(data)})
		}
		return err
	})
	return entries, err
}

func read(fsys fs.FS, path string, d fs.DirEntry) (Mode, []byte, error) {
	if d.Type() == fs.ModeSymlink {
		target, err := fs.ReadLink(fsys, path)
		return Symlink, []byte(target), err
	}
	info, err := d.Info()
	if err != nil {
		return "", nil, err
	}
	data, err := fs.ReadFile(fsys, path)
	if info.Mode()&0o100 != 0 {
		return Executable, data, err
	}
	return File, data, err
}
