package sandbox

import (
	"bytes"
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"slices"
	"strconv"
	"time"
)

// outbox runs deliveries and observers off the lock. Each lane keeps its order and runs beside the others:
// there is one for each repository, by its id, and the two below.
type outbox struct {
	lanes      map[int64][]func() // holds only lanes that are running
	holding    bool
	held       []Webhook
	deliveries []Delivery
	sent       int
}

const (
	observerLane = -1
	manualLane   = -2
)

// Delivery is one attempt to deliver a webhook.
type Delivery struct {
	Webhook
	ID         int64
	Status     int  // the receiver's answer, or 0 if there was none
	Redelivery bool // the App asked for it through the API
	At         time.Time

	duration time.Duration
}

// OK reports whether the receiver accepted the delivery.
func (d Delivery) OK() bool { return d.Status >= 200 && d.Status < 300 }

// SetWebhookURL says where webhooks go. Several addresses take turns, as behind a load balancer.
// While there is none, events are neither sent nor recorded.
func (s *Server) SetWebhookURL(urls ...string) {
	s.update(func() { s.app.hook.urls = slices.Clone(urls) })
}

// Hold keeps new webhooks back until Resume.
func (s *Server) Hold() { s.update(func() { s.outbox.holding = true }) }

// Resume ends Hold and returns what was kept back, oldest first. Those webhooks are lost unless passed to Deliver or Miss.
func (s *Server) Resume() (held []Webhook) {
	s.update(func() { held, s.outbox.held, s.outbox.holding = s.outbox.held, nil, false })
	return held
}

// Deliver sends webhooks in the given order, in the background. One may be sent many times, and keeps its GUID.
func (s *Server) Deliver(webhooks ...Webhook) {
	s.update(func() {
		for _, w := range webhooks {
			s.enqueueDelivery(manualLane, w, false)
		}
	})
}

// Miss records a failed delivery of each webhook, as if the receiver had been down.
func (s *Server) Miss(webhooks ...Webhook) {
	for _, w := range webhooks {
		s.recordDelivery(Delivery{Webhook: w})
	}
}

// Deliveries lists every finished attempt, oldest first.
func (s *Server) Deliveries() []Delivery {
	return locked(s, func() []Delivery { return slices.Clone(s.outbox.deliveries) })
}

// WaitDelivered waits until no webhook is on its way, held ones aside, and observers have seen every event.
// The bot may still be working on what it received.
func (s *Server) WaitDelivered(ctx context.Context) error {
	return s.Until(ctx, func() bool { return locked(s, func() bool { return len(s.outbox.lanes) == 0 }) })
}

func (s *Server) enqueue(lane int64, task func()) {
	tasks, running := s.outbox.lanes[lane]
	s.outbox.lanes[lane] = append(tasks, task)
	if !running {
		go s.drain(lane)
	}
}

func (s *Server) drain(lane int64) {
	for {
		var tasks []func()
		s.update(func() {
			tasks, s.outbox.lanes[lane] = s.outbox.lanes[lane], nil
			if len(tasks) == 0 {
				delete(s.outbox.lanes, lane)
			}
		})
		if len(tasks) == 0 {
			return
		}
		for _, task := range tasks {
			task()
		}
	}
}

func (s *Server) enqueueDelivery(lane int64, w Webhook, redelivery bool) {
	s.enqueue(lane, func() {
		if s.closing.Err() != nil {
			return
		}
		start := time.Now()
		status := s.deliver(w)
		s.recordDelivery(Delivery{Webhook: w, Status: status, Redelivery: redelivery, duration: time.Since(start)})
	})
}

func (s *Server) recordDelivery(d Delivery) {
	s.update(func() {
		d.ID, d.At = s.nextID(), s.now()
		s.outbox.deliveries = append(s.outbox.deliveries, d)
	})
}

func newWebhookClient() *http.Client {
	return &http.Client{
		Timeout:       10 * time.Second,
		Transport:     &http.Transport{MaxIdleConnsPerHost: 64},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// deliver makes one attempt, and returns the receiver's status or 0.
func (s *Server) deliver(w Webhook) int {
	s.mu.Lock()
	hook, appID, inspectors := s.app.hook, s.app.id, s.inspectors
	target := ""
	if len(hook.urls) > 0 {
		target = hook.urls[s.outbox.sent%len(hook.urls)]
		s.outbox.sent++
	}
	s.mu.Unlock()

	body, header := w.Payload(), http.Header{}
	header.Set("Content-Type", "application/json")
	header.Set("X-Hub-Signature-256", hook.sign(body))
	header.Set("User-Agent", "GitHub-Hookshot/sandbox")
	header.Set("X-GitHub-Event", w.Event)
	header.Set("X-GitHub-Delivery", w.GUID)
	header.Set("X-GitHub-Hook-ID", "1")
	header.Set("X-GitHub-Hook-Installation-Target-Type", "integration")
	header.Set("X-GitHub-Hook-Installation-Target-ID", strconv.FormatInt(appID, 10))
	for _, inspector := range inspectors {
		inspector.Webhook(w.Event, header, body)
	}
	request, err := http.NewRequestWithContext(s.closing, http.MethodPost, target, bytes.NewReader(body))
	if err != nil {
		return 0
	}
	request.Header = header
	response, err := s.client.Do(request)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body) // so that the connection is used again
	return response.StatusCode
}

// hook is the App's webhook configuration.
type hook struct {
	urls   []string
	secret string
}

func (h hook) url() string { return cmp.Or(h.urls...) }

func (h hook) sign(body []byte) string {
	mac := hmac.New(sha256.New, []byte(h.secret))
	mac.Write(body)
	return "sha256=" + hex.EncodeToString(mac.Sum(nil))
}
