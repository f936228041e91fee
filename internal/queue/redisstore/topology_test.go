package redisstore

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

// node is a Redis server, and a connection for arranging it.
type node struct {
	*qt.Redis
	admin  *redis.Client
	scheme string
	port   string // for the store and for other nodes
}

const loopback = "127.0.0.1"

// startNode uses TLS if secure holds the arguments for it.
func startNode(t *testing.T, secure []string, args ...string) node {
	t.Helper()
	n := node{scheme: "redis"}
	if secure != nil {
		n.scheme, n.port = "rediss", qt.FreePort(t)
		args = slices.Concat(args, secure, []string{"--tls-port", n.port})
	}
	n.Redis = qt.StartRedis(t, args...)
	n.port = cmp.Or(n.port, strings.TrimPrefix(n.Addr, loopback+":"))
	n.admin = redis.NewClient(&redis.Options{Addr: n.Addr})
	t.Cleanup(func() { n.admin.Close() })
	return n
}

func (n node) address() string { return loopback + ":" + n.port }
func (n node) url() string     { return n.scheme + "://" + n.address() }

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

func TestTopologies(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]func(*testing.T, []string){"Sentinel": testSentinel, "Cluster": testCluster} {
		t.Run(name, func(t *testing.T) { test(t, nil) })
		t.Run(name+" with TLS", func(t *testing.T) { test(t, tlsArgs(t)) })
	}
}

func testSentinel(t *testing.T, secure []string) {
	t.Parallel()
	primary := startNode(t, secure, "--repl-diskless-sync-delay", "0")
	standby := startNode(t, secure, "--replicaof", loopback, primary.port)
	standby.await(t, "master_link_status:up", "INFO", "replication")
	conf := filepath.Join(t.TempDir(), "sentinel.conf")
	qt.Must(t, os.WriteFile(conf, fmt.Appendf(nil, "sentinel monitor main %s %s 1\n", loopback, primary.port), 0o600))
	sentinel := startNode(t, secure, conf, "--sentinel")
	sentinel.await(t, "master-link-status:ok", "SENTINEL", "REPLICAS", "main")

	s := open(t, sentinel.url()+"?master_name=main", longLease, queue.Limits{})
	failOver(t, s, primary, standby, func() { sentinel.admin.Do(t.Context(), "SENTINEL", "FAILOVER", "main") })
	qt.Workload(t, open(t, standby.url(), longLease, queue.Limits{}), s)
}

func testCluster(t *testing.T, secure []string) {
	t.Parallel()
	ctx := t.Context()
	var nodes [3]node
	for i := range nodes {
		bus := qt.FreePort(t)
		nodes[i] = startNode(t, secure, "--cluster-enabled", "yes", "--cluster-port", bus, "--repl-diskless-sync-delay", "0")
		// Nodes that start equal settle their epochs by gossip, and a takeover before that is over can lose to the dead primary.
		qt.Must(t, nodes[i].admin.Do(ctx, "CLUSTER", "SET-CONFIG-EPOCH", i+1).Err())
		if i > 0 {
			qt.Must(t, nodes[0].admin.Do(ctx, "CLUSTER", "MEET", loopback, nodes[i].port, bus).Err())
		}
	}
	// The store is told of a node that does not hold its slot.
	other, primary, standby := nodes[0], nodes[1], nodes[2]
	const lastSlot = 16383
	qt.Must(t, other.admin.ClusterAddSlots(ctx, 0).Err())
	qt.Must(t, primary.admin.ClusterAddSlotsRange(ctx, 1, lastSlot).Err())
	standby.await(t, "OK", "CLUSTER", "REPLICATE", primary.admin.ClusterMyID(ctx).Val())
	standby.await(t, "master_link_status:up", "INFO", "replication")
	other.await(t, "slave", "CLUSTER", "NODES")
	for _, n := range nodes {
		n.await(t, "cluster_state:ok", "CLUSTER", "INFO")
	}

	s := open(t, other.scheme+"+cluster://"+other.address(), longLease, queue.Limits{})
	failOver(t, s, primary, standby, func() { standby.admin.Do(ctx, "CLUSTER", "FAILOVER", "TAKEOVER") })
	qt.Workload(t, s, open(t, standby.url()+"?addr="+other.address(), longLease, queue.Limits{}))
}
