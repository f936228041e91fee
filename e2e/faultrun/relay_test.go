//go:build unix

package faultrun

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tidwall/gjson"
)

// Like GitHub, the relay waits 10 s for an answer. A frozen replica gives none.
var webhookClient = &http.Client{Timeout: 10 * time.Second}

// relay stands between the sandbox and the replicas. It is the load balancer,
// and it sends again whatever they refuse, as GitHub does when asked to.
type relay struct {
	w        *world
	commands sync.Map // webhooks, by the id of the comment that holds the command
	// direct has people's comments passed on as they come, with none kept for deliver.
	direct atomic.Bool

	underWay, sent, refused atomic.Int64
}

type webhook struct {
	header http.Header
	body   []byte
}

func newRelay(w *world) *relay {
	c := &relay{w: w}
	server := httptest.NewServer(c)
	w.t.Cleanup(server.Close)
	w.gh.SetWebhookURL(server.URL)
	return c
}

// ServeHTTP keeps people's comments for deliver, and passes on the echoes of
// the bot's own writes, side by side and so in any order.
func (c *relay) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return // the sandbox is closing
	}
	hook := webhook{r.Header.Clone(), body}
	switch sender := gjson.GetBytes(body, "sender.type").Str; {
	case sender == "Bot":
		c.underWay.Add(1)
		go func() {
			defer c.underWay.Add(-1)
			c.send(hook)
		}()
	case c.direct.Load():
		c.send(hook)
	case r.Header.Get("X-Github-Event") == "issue_comment":
		c.commands.Store(gjson.GetBytes(body, "comment.id").Int(), hook)
	}
}

// webhookOf waits until the sandbox has announced a comment.
func (c *relay) webhookOf(comment int64) webhook {
	var kept any
	c.w.await(func() (ok bool) { kept, ok = c.commands.Load(comment); return ok })
	hook, _ := kept.(webhook)
	return hook
}

// deliver sends a comment's webhook, with the same delivery id each time.
func (c *relay) deliver(comment int64) { c.send(c.webhookOf(comment)) }

func (c *relay) send(hook webhook) {
	c.w.await(func() bool {
		accepted := c.post(c.w.replica(int(c.sent.Add(1))), hook)
		if !accepted {
			c.refused.Add(1)
		}
		return accepted
	})
}

func (c *relay) post(to *process, hook webhook) (accepted bool) {
	request, err := http.NewRequestWithContext(c.w.ctx, http.MethodPost, to.url()+"/webhook", bytes.NewReader(hook.body))
	if err != nil {
		return false
	}
	request.Header = hook.header
	response, err := webhookClient.Do(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body) // so that the connection is used again
	return response.StatusCode == http.StatusAccepted
}
