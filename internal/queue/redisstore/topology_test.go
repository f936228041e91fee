package redisstore

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

// node is a Redis server, and a connection for arranging it.
type node struct {
	*qt.Redis
	admin      *redis.Client
	host, port string
}

func startNode(t *testing.T, args ...string) node {
	t.Helper()
	n := node{Redis: qt.StartRedis(t, args...)}
	n.host, n.port, _ = net.SplitHostPort(n.Addr)
	n.admin = redis.NewClient(&redis.Options{Addr: n.Addr})
	t.Cleanup(func() { n.admin.Close() })
	return n
}

func (n node) await(t *testing.T, text string, command ...any) {
	t.Helper()
	qt.Eventually(t, text, func() bool { return strings.Contains(fmt.Sprint(n.admin.Do(t.Context(), command...).Val()), text) })
}

// failOver kills the primary, with one job running and one waiting, and has the standby take its place.
func failOver(t *testing.T, s *Store, primary, standby node, promote func()) {
	t.Helper()
	ctx := t.Context()
	qt.Put(t, s, "running", "thread", "tenant")
	qt.Put(t, s, "waiting", "thread", "tenant")
	running := qt.Claim(t, s, "running")
	qt.Must(t, running.Save(ctx, "answer", []byte("kept")))
	// What the standby has not received is lost, as the docs say.
	qt.Eventually(t, "the standby to catch up", func() bool { return offset(t, standby) == offset(t, primary) })
	primary.Kill()
	qt.Eventually(t, "the standby to take writes", func() bool {
		promote()
		return s.Ping(ctx) == nil
	})

	qt.WantValue(t, running, "answer", "kept")
	qt.WantNoneDue(t, s)
	qt.Must(t, running.Finish(ctx))
	qt.Put(t, s, "running", "thread", "tenant") // a repeated delivery
	qt.Must(t, qt.Claim(t, s, "waiting").Finish(ctx))
	qt.WantNoneDue(t, s)
}

func offset(t *testing.T, n node) string {
	return n.admin.InfoMap(t.Context(), "replication").Item("Replication", "master_repl_offset")
}

func TestSentinel(t *testing.T) {
	t.Parallel()
	primary := startNode(t, "--repl-diskless-sync-delay", "0")
	standby := startNode(t, "--replicaof", primary.host, primary.port)
	standby.await(t, "master_link_status:up", "INFO", "replication")
	conf := filepath.Join(t.TempDir(), "sentinel.conf")
	qt.Must(t, os.WriteFile(conf, fmt.Appendf(nil, "sentinel monitor main %s %s 1\n", primary.host, primary.port), 0o600))
	sentinel := startNode(t, conf, "--sentinel")
	sentinel.await(t, "master-link-status:ok", "SENTINEL", "REPLICAS", "main")

	s := open(t, sentinel.URL()+"?master_name=main", longLease, queue.Limits{})
	failOver(t, s, primary, standby, func() { sentinel.admin.Do(t.Context(), "SENTINEL", "FAILOVER", "main") })
	qt.Workload(t, open(t, standby.URL(), longLease, queue.Limits{}), s)
}

func TestCluster(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	var nodes [3]node
	for i := range nodes {
		bus := qt.FreePort(t)
		nodes[i] = startNode(t, "--cluster-enabled", "yes", "--cluster-port", bus, "--repl-diskless-sync-delay", "0")
		if i > 0 {
			qt.Must(t, nodes[0].admin.Do(ctx, "CLUSTER", "MEET", nodes[i].host, nodes[i].port, bus).Err())
		}
	}
	// The store is told of a node that does not hold its slot.
	other, primary, standby := nodes[0], nodes[1], nodes[2]
	const lastSlot = 16383
	qt.Must(t, other.admin.ClusterAddSlots(ctx, 0).Err())
	qt.Must(t, primary.admin.ClusterAddSlotsRange(ctx, 1, lastSlot).Err())
	standby.await(t, "OK", "CLUSTER", "REPLICATE", primary.admin.ClusterMyID(ctx).Val())
	standby.await(t, "master_link_status:up", "INFO", "replication")
	for _, n := range nodes {
		n.await(t, "cluster_state:ok", "CLUSTER", "INFO")
	}

	s := open(t, "redis+cluster://"+other.Addr, longLease, queue.Limits{})
	failOver(t, s, primary, standby, func() { standby.admin.Do(ctx, "CLUSTER", "FAILOVER", "TAKEOVER") })
	qt.Workload(t, s, open(t, standby.URL()+"?addr="+other.Addr, longLease, queue.Limits{}))
}
