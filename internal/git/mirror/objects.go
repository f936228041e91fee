package mirror

import "os"

// Objects estimates how many objects a repository's mirror has, which bounds the files of any commit. It is 0 without a mirror.
func (c *Cache) Objects(repo int64) (objects int64) {
	const indexHeader, indexEntry = 1072, 28 // bytes in a pack's index
	c.mu.Lock()
	e := c.entries[repo]
	c.mu.Unlock()
	if e == nil {
		return 0
	}
	for _, index := range packFiles(e.dir, "*.idx") {
		if info, err := os.Stat(index); err == nil {
			objects += (info.Size() - indexHeader) / indexEntry
		}
	}
	return objects
}
