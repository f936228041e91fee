package main

import (
	"bufio"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	secret      = "a secret for the benchmark"
	connections = 32
	threads     = 500
)

// load sends deliveries, each connection waiting for one answer before it sends
// the next. Requests are built beforehand, since it shares the server's processors.
type load struct {
	address  string
	requests [][]byte // all but the first line and the delivery id
	sent     atomic.Int64
}

func newLoad(address, comment string) *load {
	l := &load{address: address}
	for number := 1; number <= threads; number++ {
		body := payload(number, comment)
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(body))
		l.requests = append(l.requests, fmt.Appendf(nil,
			"Host: %s\r\nContent-Type: application/json\r\nX-GitHub-Event: issue_comment\r\nX-Hub-Signature-256: sha256=%x\r\nContent-Length: %d\r\n\r\n%s",
			address, mac.Sum(nil), len(body), body))
	}
	return l
}

// send returns how many deliveries were accepted. Any refusal is an error.
func (l *load) send(ctx context.Context, length time.Duration) (accepted int64, err error) {
	began, before := time.Now(), l.sent.Load()
	group, ctx := errgroup.WithContext(ctx)
	for range connections {
		group.Go(func() error { return l.sendUntil(ctx, began.Add(length)) })
	}
	err = group.Wait()
	return l.sent.Load() - before, err
}

func (l *load) sendUntil(ctx context.Context, end time.Time) error {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", l.address)
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := conn.SetDeadline(end.Add(10 * time.Second)); err != nil {
		return err
	}
	answers := bufio.NewReader(conn)
	var request []byte
	for time.Now().Before(end) && ctx.Err() == nil {
		// Random ids are the store's worst case: each is marked on a different page.
		request = fmt.Appendf(request[:0], "POST /webhook HTTP/1.1\r\nX-GitHub-Delivery: %018x%018x\r\n", rand.Uint64(), rand.Uint64())
		request = append(request, l.requests[l.sent.Add(1)%threads]...)
		if _, err := conn.Write(request); err != nil {
			return err
		}
		if err := readAnswer(answers); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func readAnswer(answers *bufio.Reader) error {
	response, err := http.ReadResponse(answers, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK && response.StatusCode != http.StatusAccepted {
		err = fmt.Errorf("the server answered %s: %s", response.Status, reply)
	}
	return err
}
