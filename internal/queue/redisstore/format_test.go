package redisstore

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

var newFixture = flag.Bool("new-fixture", false, "write the fixture of a format that has none yet")

func fixturePath(format int) string { return fmt.Sprintf("testdata/format%d.txt", format) }

// A fixture is the commands that rebuild every key, one on each line. It is
// never rewritten: it stands for the data that operators have.
func TestEveryFormatSoFarIsRead(t *testing.T) {
	if _, err := os.Stat(fixturePath(queue.Format)); *newFixture && errors.Is(err, os.ErrNotExist) {
		writeFixture(t)
	}
	for format := 1; format <= queue.Format; format++ {
		server := newClock(t, qt.FixtureTime)
		s := open(t, server.url(), time.Minute, qt.FixtureLimits)
		text, err := os.ReadFile(fixturePath(format))
		qt.Must(t, err)
		for line := range strings.Lines(string(text)) {
			var command []any
			for words, word := strings.NewReader(line), ""; ; command = append(command, word) {
				if _, err := fmt.Fscanf(words, "%q", &word); err != nil {
					break
				}
			}
			qt.Must(t, s.client.Do(t.Context(), command...).Err())
		}
		server.advance(5 * time.Minute)
		qt.CheckFixture(t, s)
	}
}

func writeFixture(t *testing.T) {
	server, ctx := newClock(t, qt.FixtureTime), t.Context()
	s := open(t, server.url(), time.Minute, qt.FixtureLimits)
	qt.WriteFixture(t, s)
	var text strings.Builder
	emit := func(words ...string) { text.WriteString(strings.Trim(fmt.Sprintf("%+q", words), "[]") + "\n") }
	for _, key := range server.Keys() {
		switch server.Type(key) {
		case "string":
			emit("SET", key, s.client.Get(ctx, key).Val())
		case "list":
			emit(append([]string{"RPUSH", key}, s.client.LRange(ctx, key, 0, -1).Val()...)...)
		case "hash":
			for _, field := range s.client.HKeys(ctx, key).Val() {
				emit("HSET", key, field, server.HGet(key, field))
			}
		case "zset":
			for _, z := range s.client.ZRangeWithScores(ctx, key, 0, -1).Val() {
				emit("ZADD", key, fmt.Sprint(int64(z.Score)), fmt.Sprint(z.Member))
			}
		case "stream":
			emit("XGROUP", "CREATE", key, "workers", "0", "MKSTREAM")
			for _, entry := range s.client.XRange(ctx, key, "-", "+").Val() {
				emit("XADD", key, entry.ID, "id", fmt.Sprint(entry.Values["id"]))
			}
			emit("XREADGROUP", "GROUP", "workers", "specbot", "COUNT", fmt.Sprint(s.client.XPending(ctx, key, "workers").Val().Count), "STREAMS", key, ">")
		default:
			t.Fatalf("%s is a %s", key, server.Type(key))
		}
		if ttl := server.TTL(key); ttl > 0 {
			emit("PEXPIRE", key, fmt.Sprint(ttl.Milliseconds()))
		}
	}
	qt.Must(t, os.WriteFile(fixturePath(queue.Format), []byte(text.String()), 0o600))
}
