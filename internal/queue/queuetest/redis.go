package queuetest

import (
	"context"
	"math/rand/v2"
	"net"
	"os/exec"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/redis/go-redis/v9"
)

// Redis is a redis-server process of the test's own, on loopback.
type Redis struct {
	Addr string

	t    testing.TB
	args []string
	cmd  *exec.Cmd
}

// StartRedis starts a server that syncs every write, or skips the test where
// redis-server is not installed. Any args come first on its command line.
func StartRedis(t testing.TB, args ...string) *Redis {
	t.Helper()
	if _, err := exec.LookPath("redis-server"); err != nil {
		t.Skip("redis-server is not on the PATH")
	}
	port := FreePort(t)
	r := &Redis{Addr: "127.0.0.1:" + port, t: t}
	r.args = append(r.args, args...)
	r.args = append(r.args, "--bind", "127.0.0.1", "--port", port, "--dir", t.TempDir(),
		"--save", "", "--appendonly", "yes", "--appendfsync", "always")
	t.Cleanup(r.Kill)
	r.Start()
	return r
}

// URL is the server's address as SPECBOT_REDIS_URL takes it.
func (r *Redis) URL() string { return "redis://" + r.Addr }

// Start brings the server back after Kill, with its port and its data.
func (r *Redis) Start() {
	r.t.Helper()
	r.cmd = exec.CommandContext(context.Background(), "redis-server", r.args...)
	Must(r.t, r.cmd.Start())
	Eventually(r.t, "redis-server to answer", func() bool {
		conn, err := new(net.Dialer).DialContext(r.t.Context(), "tcp", r.Addr)
		return err == nil && conn.Close() == nil
	})
	client := redis.NewClient(&redis.Options{Addr: r.Addr})
	defer client.Close()
	Eventually(r.t, "redis-server to load its data", func() bool {
		err := client.Ping(r.t.Context()).Err()
		return err == nil || redis.IsAuthError(err)
	})
}

// Kill ends the server as kill -9 does.
func (r *Redis) Kill() {
	if r.cmd != nil && r.cmd.Process != nil {
		_ = r.cmd.Process.Kill() // it may have ended by itself
		_ = r.cmd.Wait()
	}
	r.cmd = nil
}

// Ports come from below the range that the system gives to other listeners and
// connections, so that none of those takes one before its server has, or while it is down.
const lowestPort, portCount = 10000, 20000

var (
	firstPort  = rand.Int64N(portCount) // apart from other packages' tests
	portsGiven atomic.Int64
)

// FreePort returns a loopback port that is free, and another at each call.
func FreePort(t testing.TB) string {
	t.Helper()
	for range 100 {
		port := strconv.FormatInt(lowestPort+(firstPort+portsGiven.Add(1))%portCount, 10)
		if listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:"+port); err == nil {
			Must(t, listener.Close())
			return port
		}
	}
	t.Fatal("found no free port on loopback")
	return ""
}
