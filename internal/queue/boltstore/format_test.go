package boltstore

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

var newFixture = flag.Bool("new-fixture", false, "write the fixture of a format that has none yet")

// row is one key of the file. Bucket is a path, such as values/ID.
type row struct{ Bucket, Key, Value string }

func fixturePath(format int) string { return fmt.Sprintf("testdata/format%d.txt", format) }

// A fixture is never rewritten: it stands for the files that operators have.
func TestEveryFormatSoFarIsRead(t *testing.T) {
	if _, err := os.Stat(fixturePath(queue.Format)); *newFixture && errors.Is(err, os.ErrNotExist) {
		synctest.Test(t, writeFixture)
	}
	// In format 1, a pending item may have a zero in seenBucket or nothing.
	fixtures := []string{"testdata/format1-lean.txt"}
	for format := 1; format <= queue.Format; format++ {
		fixtures = append(fixtures, fixturePath(format))
	}
	for _, fixture := range fixtures {
		synctest.Test(t, func(t *testing.T) {
			time.Sleep(time.Until(qt.FixtureTime.Add(5 * time.Minute)))
			qt.CheckFixture(t, open(t, restore(t, fixture), qt.FixtureLimits))
		})
	}
}

func writeFixture(t *testing.T) {
	time.Sleep(time.Until(qt.FixtureTime))
	s := open(t, newPath(t), qt.FixtureLimits)
	qt.WriteFixture(t, s)
	var text strings.Builder
	for _, r := range dump(t, s.db) {
		fmt.Fprintf(&text, "%s %+q %+q\n", r.Bucket, r.Key, r.Value)
	}
	qt.Must(t, os.WriteFile(fixturePath(queue.Format), []byte(text.String()), 0o600))
}

func dump(t *testing.T, db *bolt.DB) (rows []row) {
	var walk func(path string, b *bolt.Bucket) error
	walk = func(path string, b *bolt.Bucket) error {
		return b.ForEach(func(key, value []byte) error {
			if inner := b.Bucket(key); inner != nil {
				return walk(path+"/"+string(key), inner)
			}
			rows = append(rows, row{path, string(key), string(value)})
			return nil
		})
	}
	qt.Must(t, db.View(func(tx *bolt.Tx) error {
		return tx.ForEach(func(name []byte, b *bolt.Bucket) error { return walk(string(name), b) })
	}))
	return rows
}

func restore(t *testing.T, fixture string) (path string) {
	text, err := os.ReadFile(fixture)
	qt.Must(t, err)
	path = filepath.Join(t.TempDir(), "queue.db")
	db, err := bolt.Open(path, 0o600, nil)
	qt.Must(t, err)
	defer db.Close()
	qt.Must(t, db.Update(func(tx *bolt.Tx) error {
		for line := range strings.Lines(string(text)) {
			var r row
			_, err := fmt.Sscanf(line, "%s %q %q", &r.Bucket, &r.Key, &r.Value)
			qt.Must(t, err)
			outer, inner, nested := strings.Cut(r.Bucket, "/")
			bucket, err := tx.CreateBucketIfNotExists([]byte(outer))
			if err == nil && nested {
				bucket, err = bucket.CreateBucketIfNotExists([]byte(inner))
			}
			qt.Must(t, err)
			qt.Must(t, bucket.Put([]byte(r.Key), []byte(r.Value)))
			if outer == "pending" {
				qt.Must(t, bucket.SetSequence(uint64(readInt([]byte(r.Key)))))
			}
		}
		return nil
	}))
	return path
}
