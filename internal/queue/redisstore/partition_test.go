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

	started := make(chan context.Context, 1)
	qt.RunPool(t, &queue.Pool{Store: isolated, Workers: 1, Handler: qt.Handler{OnHandle: func(ctx context.Context, run queue.Run) error {
		if run.Item().ID == "a" && network.cut.CompareAndSwap(false, true) {
			started <- ctx
			<-ctx.Done()
		}
		return ctx.Err()
	}}})
	qt.Put(t, connected, "a", "1", "x")
	running := <-started

	successor := qt.Claim(t, connected, "a")
	if running.Err() == nil || !errors.Is(context.Cause(running), queue.ErrLeaseLost) {
		t.Errorf("at the takeover, the first worker had been stopped by %v", context.Cause(running))
	}
	qt.Must(t, successor.Finish(t.Context()))

	network.cut.Store(false)
	qt.Put(t, connected, "b", "1", "x")
	qt.WaitEmpty(t, connected) // which only the first replica's pool can bring about
}
