package boltstore

import (
	"syscall"

	bolt "go.etcd.io/bbolt"
)

// shedPages takes the file's pages out of the process's resident set. They stay
// in the kernel's cache, and the mapping is read-only, so nothing is lost.
// Without this the process appears to grow to the size of the file, because
// Linux maps the neighbours of each page that is read.
func shedPages(db *bolt.DB) {
	// The transaction keeps the mapping in place. Failing costs only memory.
	_ = db.View(func(tx *bolt.Tx) error {
		_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, db.Info().Data, uintptr(tx.Size()), syscall.MADV_DONTNEED)
		return nil
	})
}
