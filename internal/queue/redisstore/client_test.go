package redisstore

import (
	"strings"
	"testing"

	"github.com/alicebob/miniredis/v2"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

func TestABadAddressIsExplainedWithoutItsPassword(t *testing.T) {
	server := miniredis.RunT(t)
	server.RequireAuth("right")
	for address, want := range map[string]string{
		"127.0.0.1:6379":                                       "not a URL",
		"redis://:hunter2%zz@" + server.Addr():                 "percent-encode",
		"http://:hunter2@" + server.Addr():                     "must begin with redis://",
		"redis+ring://:hunter2@" + server.Addr():               "+sentinel or +cluster",
		"redis+sentinel://:hunter2@" + server.Addr():           "master_name",
		"redis://:hunter2@" + server.Addr() + "/one":           "database number",
		"redis://:hunter2@" + server.Addr() + "?x=1":           "unexpected option",
		"redis://:hunter2@" + server.Addr():                    "WRONGPASS",
		"redis+cluster://:hunter2@" + server.Addr():            "WRONGPASS",
		"redis://:hunter2@" + server.Addr() + "?master_name=m": "WRONGPASS",
		"redis://" + server.Addr():                             "NOAUTH",
	} {
		_, err := Open(t.Context(), address, longLease, queue.Limits{})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("Open(%s) = %v, want %q", address, err, want)
		}
	}
	qt.Must(t, open(t, "redis://:right@"+server.Addr()+"/3", longLease, queue.Limits{}).Ping(t.Context()))
}

func TestUnsafeServerSettingsAreNamed(t *testing.T) {
	s := open(t, qt.StartRedis(t).URL(), longLease, queue.Limits{})
	if risks := s.Risks(t.Context()); len(risks) != 0 {
		t.Errorf("a safe server has the risks %q", risks)
	}
	qt.Must(t, s.client.ConfigSet(t.Context(), "maxmemory-policy", "allkeys-lru").Err())
	if risks := s.Risks(t.Context()); len(risks) != 1 || !strings.Contains(risks[0], "noeviction") {
		t.Errorf("an evicting server has the risks %q", risks)
	}
}
