package redisstore

import (
	"context"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

// link relays connections to a server. While it is cut they stay open and carry nothing.
type link struct {
	addr string
	cut  atomic.Bool
}

func newLink(t *testing.T, server string) *link {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	qt.Must(t, err)
	t.Cleanup(func() { listener.Close() })
	l := &link{addr: listener.Addr().String()}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := new(net.Dialer).DialContext(t.Context(), "tcp", server)
			if err != nil {
				near.Close()
				continue
			}
			go l.relay(near, far)
			go l.relay(far, near)
		}
	}()
	return l
}

func (l *link) relay(to io.WriteCloser, from io.Reader) {
	defer to.Close()
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		if err == nil && !l.cut.Load() {
			_, err = to.Write(buffer[:n])
		}
		if err != nil {
			return
		}
	}
}

func TestAReplicaThatIsCutOffStopsBeforeAnotherStarts(t *testing.T) {
	t.Parallel()
	const lease = 2 * time.Second
	server := qt.StartRedis(t)
	network := newLink(t, server.Addr)
	isolated, connected := open(t, "redis://"+network.addr, lease, queue.Limits{}), open(t, server.URL(), lease, queue.Limits{})

	qt.Put(t, connected, "a", "1", "x")
	qt.Put(t, connected, "b", "1", "x")
	old := qt.Claim(t, isolated, "a")
	network.cut.Store(true)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	kept := make(chan error, 1)
	go func() { kept <- old.Keep(ctx) }()

	successor := qt.Claim(t, connected, "a")
	if !old.Lapsed() {
		t.Error("at the takeover, the first holder would still write")
	}
	if err := <-kept; !errors.Is(err, queue.ErrLeaseLost) {
		t.Errorf("with no answer from Redis, Keep = %v", err)
	}

	network.cut.Store(false)
	qt.WantLeaseLost(t, old)
	qt.Must(t, successor.Finish(t.Context()))
	qt.Claim(t, isolated, "b")
}
