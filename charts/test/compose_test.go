package charttest

import (
	"strings"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/cli"
)

// Loading holds the file to the Compose specification's schema.
func TestTheComposeFile(t *testing.T) {
	options, err := cli.NewProjectOptions([]string{"../../compose.yaml"})
	if err != nil {
		t.Fatal(err)
	}
	project, err := options.LoadProject(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	bot, redis := project.Services["specbot"], project.Services["redis"]
	const longestStop = 25 * time.Second // the default drain, and 5 s
	if bot.StopGracePeriod == nil || time.Duration(*bot.StopGracePeriod) <= longestStop {
		t.Errorf("the bot would be killed while it drains: its grace period is %v", bot.StopGracePeriod)
	}
	if len(bot.Ports) != 1 || bot.Ports[0].HostIP != "127.0.0.1" || len(redis.Ports) > 0 {
		t.Errorf("want only the bot's port published, on loopback; got %v and %v", bot.Ports, redis.Ports)
	}
	cache := bot.Volumes[len(bot.Volumes)-1]
	want(t, "the cache's volume", cache.Source+":"+cache.Target, "cache:"+*bot.Environment["SPECBOT_CACHE_DIR"])
	want(t, "its bound", *bot.Environment["SPECBOT_CACHE_SIZE"], "10GiB")
	want(t, "read-only root", bot.ReadOnly, true)
	for _, setting := range []string{"--appendonly yes", "--appendfsync always", "--maxmemory-policy noeviction"} {
		if !strings.Contains(strings.Join(redis.Command, " "), setting) {
			t.Errorf("Redis can lose work without %s", setting)
		}
	}
}
