package mirror

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Each mirror is a folder ID-RANDOM.git. The random part lets a new one be fetched while an old one is deleted.
var folderName = lazy.MustCompile(`^\d+-[A-Z2-7]{8}\.git$`)

// infoFile is written last, so a folder without it is an unfinished fetch. Its time is the mirror's last use.
const infoFile = "specbot.json"

// Info describes a repository in the cache.
type Info struct {
	ID           int64  `json:"id"`
	Installation int64  `json:"installation"`
	Repo         string `json:"repo"` // OWNER/NAME
	// TooLargeFor is the cache's size if the repository did not fit in it, and has no mirror.
	TooLargeFor int64 `json:"too_large_for,omitempty"`
	// PackBytes is the size of the packs after the last fetch. Only a repack lessens it.
	PackBytes int64 `json:"pack_bytes,omitempty"`

	Bytes int64     `json:"-"`
	Used  time.Time `json:"-"`
}

// RemoteURL is where a repository is fetched from, given GitHub's web address.
func RemoteURL(host, owner, name string) string {
	return host + "/" + url.PathEscape(owner) + "/" + url.PathEscape(name) + ".git"
}

// Check says why a server with this configuration would keep no mirror. It makes the folder if it is missing.
func Check(ctx context.Context, config Config) error {
	switch {
	case config.Size == 0:
		return errors.New("the cache's size is 0")
	case config.Dir == "":
		return errors.New("the cache has no folder")
	}
	if _, err := git.Version(ctx); err != nil {
		return err
	}
	err := os.MkdirAll(config.Dir, 0o700)
	var probe string
	if err == nil {
		probe, err = os.MkdirTemp(config.Dir, "probe")
	}
	if err != nil {
		return fmt.Errorf("the cache's folder cannot be written: %w", err)
	}
	return os.Remove(probe)
}

// Stored describes what is in a cache's folder, and changes nothing.
func Stored(dir string) []Info {
	var all []Info
	for _, folder := range folders(dir) {
		if info, err := readInfo(folder); err == nil {
			all = append(all, info)
		}
	}
	return all
}

// load takes over the mirrors on disk. With mirrors off it deletes them, since
// nothing else would when the App loses access.
func (c *Cache) load(ctx context.Context) error {
	off := Check(ctx, c.config)
	if c.config.Dir == "" {
		return off
	}
	dir, err := filepath.Abs(c.config.Dir)
	if err != nil {
		return err
	}
	c.config.Dir = dir
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, folder := range folders(dir) {
		info, err := readInfo(folder)
		mayFitNow := info.TooLargeFor > 0 && info.TooLargeFor < c.config.Size
		if off != nil || err != nil || mayFitNow || c.entries[info.ID] != nil {
			c.spawn(func() { c.delete(folder) })
			continue
		}
		sweep(folder)
		e := c.add(info, folder)
		e.ready, e.restUntil = info.TooLargeFor == 0, info.Used.Add(tooLargeRest)
	}
	c.evict()
	return off
}

// folders lists the mirrors' folders. Whatever else is in dir is left alone.
func folders(dir string) []string {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read holds no mirror
	var found []string
	for _, entry := range entries {
		if entry.IsDir() && folderName.MatchString(entry.Name()) {
			found = append(found, filepath.Join(dir, entry.Name()))
		}
	}
	return found
}

func readInfo(folder string) (info Info, err error) {
	file := filepath.Join(folder, infoFile)
	stat, statErr := os.Stat(file)
	raw, readErr := os.ReadFile(file)
	if err := errors.Join(statErr, readErr, json.Unmarshal(raw, &info)); err != nil {
		return Info{}, err
	}
	info.Used, info.Bytes = stat.ModTime(), sizeOf(folder)
	return info, nil
}

func writeInfo(folder string, info Info) error {
	raw, err := json.Marshal(info)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, infoFile), raw, 0o600)
}

// save records a ready mirror as it is now.
func (c *Cache) save(e *entry) {
	if !e.repacking {
		e.PackBytes = e.packBytes()
	}
	if err := writeInfo(e.dir, e.Info); err != nil {
		c.config.Log.Warn("could not record a mirror, so it will not outlast a restart", "repo", e.Repo, "error", err)
	}
}

// lostPacks reports whether packs have been deleted or cut short, which git would not say.
func (e *entry) lostPacks() bool { return !e.repacking && e.packBytes() < e.PackBytes }

func (e *entry) packBytes() (bytes int64) {
	for _, file := range packFiles(e.dir, "pack-*") {
		bytes += sizeOf(file)
	}
	return bytes
}

// sizeOf adds up the files at or under a path. Those that git removes meanwhile do not count.
func sizeOf(path string) (bytes int64) {
	_ = filepath.WalkDir(path, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			if info, err := entry.Info(); err == nil {
				bytes += info.Size()
			}
		}
		return nil
	})
	return bytes
}

// packFiles lists the files of a mirror's pack folder that match a pattern.
func packFiles(folder, pattern string) []string {
	names, _ := fs.Glob(os.DirFS(folder), "objects/pack/"+pattern) // the only error is a malformed pattern
	for i, name := range names {
		names[i] = filepath.Join(folder, name)
	}
	return names
}

// sweep removes what a git that was killed leaves behind: unfinished packs, and locks that would stop every fetch.
func sweep(folder string) {
	_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error {
		unfinished := filepath.Base(filepath.Dir(path)) == "pack" && strs.HasAnyPrefix(filepath.Base(path), "tmp_", ".tmp-")
		if unfinished || strings.HasSuffix(path, ".lock") {
			_ = os.Remove(path)
		}
		return nil
	})
}

func (c *Cache) delete(folder string) {
	// Without this file, what a crash leaves of the folder is deleted at the next start.
	_ = os.Remove(filepath.Join(folder, infoFile))
	if err := os.RemoveAll(folder); err != nil {
		c.config.Log.Warn("could not delete a mirror", "error", err)
	}
}
