package related

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// The stores in a mirror. The number changes whenever profiles do.
const (
	sourceStore = "specbot-sources-1"
	specStore   = "specbot-specs-1"
)

// eachProfile calls visit with the index and the profile of each file, from
// several goroutines at once. The profile is valid only during the call. In a
// mirror, only the files that the named store lacks are read.
func (x *Index) eachProfile(ctx context.Context, storeName string, files []string, visit func(i int, p profile)) error {
	profilers := make([]profiler, readers())
	if x.tree == nil || x.NamesOnly() || !x.tree.Repo().IsMirror() {
		return x.eachText(ctx, files, func(reader, i int, text string) { visit(i, profilers[reader].profile(text)) })
	}
	wanted := make(map[string][]int, len(files)) // by blob
	for i, file := range files {
		id := x.blobID(file)
		wanted[id] = append(wanted[id], i)
	}
	visitAll := func(id string, p profile) {
		for _, i := range wanted[id] {
			visit(i, p)
		}
	}
	saved := store(filepath.Join(x.tree.Repo().Dir(), storeName))
	// Old blobs are never taken out, so a store that is mostly those is begun again.
	saved.read(3*len(files)+1000, func(id []byte, p profile) {
		visitAll(string(id), p)
		delete(wanted, string(id))
	})
	missing := lists.Filter(files, func(file string) bool {
		same := wanted[x.blobID(file)]
		return len(same) > 0 && files[same[0]] == file
	})
	if len(missing) == 0 {
		return ctx.Err()
	}
	add, done := saved.appender()
	defer done()
	return x.eachText(ctx, missing, func(reader, i int, text string) {
		id, p := x.blobID(missing[i]), profilers[reader].profile(text)
		add(id, p)
		visitAll(id, p)
	})
}

// A store is the path of a file of profiles, by blob id. It is a cache, so its
// failures only cost time and none is reported.
//
// Each record is a length, a checksum and a body: the id's length, the id, and
// the uses. Records are appended in one write each, so writers need no lock.
type store string

const (
	headerSize = 8
	useSize    = 6
	// maxRecordSize is more than a file of maxFileSize can give.
	maxRecordSize = 2 * useSize * maxFileSize
)

var errDamaged = errors.New("a record is damaged")

// read visits every sound record. It then deletes a store that is damaged or has more than most records.
func (s store) read(most int, visit func(id []byte, p profile)) {
	file, err := os.Open(string(s))
	if err != nil {
		return
	}
	records := recordReader{in: bufio.NewReaderSize(file, 256<<10)}
	count := 0
	for err = records.next(); err == nil; err = records.next() {
		visit(records.id, records.profile)
		count++
	}
	_ = file.Close()
	if !errors.Is(err, io.EOF) || count > most {
		_ = os.Remove(string(s))
	}
}

// appender returns a function that adds a record, and one that closes the store.
func (s store) appender() (add func(id string, p profile), done func()) {
	file, err := os.OpenFile(string(s), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return func(string, profile) {}, func() {}
	}
	return func(id string, p profile) { _, _ = file.Write(encodeRecord(id, p)) }, func() { _ = file.Close() }
}

func encodeRecord(id string, p profile) []byte {
	record := make([]byte, headerSize, headerSize+1+len(id)+useSize*len(p))
	record = append(append(record, byte(len(id))), id...)
	for _, u := range p {
		declared := byte(0)
		if u.declared {
			declared = 1
		}
		record = append(binary.LittleEndian.AppendUint32(record, uint32(u.term)), u.count, declared)
	}
	body := record[headerSize:]
	binary.LittleEndian.PutUint32(record, uint32(len(body)))
	binary.LittleEndian.PutUint32(record[4:], crc32.ChecksumIEEE(body))
	return record
}

// A recordReader holds one record at a time.
type recordReader struct {
	in      io.Reader
	body    []byte
	id      []byte
	profile profile
}

// next returns io.EOF only at the end of a sound store.
func (r *recordReader) next() error {
	var header [headerSize]byte
	if _, err := io.ReadFull(r.in, header[:]); err != nil {
		return err
	}
	size := binary.LittleEndian.Uint32(header[:])
	if size == 0 || size > maxRecordSize {
		return errDamaged
	}
	r.body = append(r.body[:0], make([]byte, size)...)
	_, err := io.ReadFull(r.in, r.body)
	idEnd := 1 + int(r.body[0])
	if err != nil || crc32.ChecksumIEEE(r.body) != binary.LittleEndian.Uint32(header[4:]) || idEnd > len(r.body) {
		return errDamaged
	}
	r.id, r.profile = r.body[1:idEnd], r.profile[:0]
	for rest := r.body[idEnd:]; len(rest) >= useSize; rest = rest[useSize:] {
		r.profile = append(r.profile, use{term: term(binary.LittleEndian.Uint32(rest)), count: rest[4], declared: rest[5] == 1})
	}
	return nil
}
