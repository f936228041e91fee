package boltstore

import "crypto/sha256"

// pendingIDs knows which items are in the backlog. An index in the file would
// have each webhook wait for one more page, at a random place, to be synced.
//
// Only the writer touches it. It counts, because one commit can both end an
// item and retry it, and each change is confirmed or undone on its own.
type pendingIDs map[idDigest]int32

// idDigest takes less memory than an id, and gives the collector nothing to scan.
type idDigest [16]byte

func digest(id string) idDigest {
	sum := sha256.Sum256([]byte(id))
	return idDigest(sum[:])
}

func (p pendingIDs) has(id string) bool { return p[digest(id)] > 0 }
func (p pendingIDs) add(id string)      { p[digest(id)]++ }

func (p pendingIDs) remove(id string) {
	key := digest(id)
	if p[key]--; p[key] == 0 {
		delete(p, key)
	}
}
