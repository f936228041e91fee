// Package modeltest is a loopback server that speaks a model provider's
// protocol, gives scripted replies and records what it was asked.
package modeltest

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/specbot-dev/specbot/internal/model"
)

// What Config sets, and the usage that an answer reports unless it says otherwise.
const (
	Model        = "test-model"
	Key          = "sk-test-4f9a1c7e2b8d6053"
	InputTokens  = 1200
	OutputTokens = 300
)

// Providers lists the protocols, for tests that cover each.
var Providers = []string{model.Anthropic, model.OpenAI}

// Reply is one scripted reply: an answer or, with Status, a failure.
type Reply struct {
	Text                      string // the answer, or the failure's message
	Stop                      model.Stop
	InputTokens, OutputTokens int
	CachedTokens              int // of InputTokens

	Status     int
	Code       string // the failure's machine-readable name
	RetryAfter string

	// Raw replaces the whole body.
	Raw string
	// Hold delays the reply until it is closed or the caller hangs up.
	Hold <-chan struct{}
}

// Say is a complete answer.
func Say(text string) Reply { return Reply{Text: text} }

// Request is what the server received.
type Request struct {
	Prompt model.Prompt
	Header http.Header
	Body   string
}

// Text is all that the model was given to read.
func (r Request) Text() string {
	parts := []string{r.Prompt.System}
	for _, m := range r.Prompt.Messages {
		parts = append(parts, m.Text)
	}
	return strings.Join(parts, "\n\n")
}

// Server stands in for one provider until the test ends.
type Server struct {
	// Config points a client at the server.
	Config model.Config

	t        testing.TB
	mu       sync.Mutex
	script   []Reply
	next     int
	requests []Request
}

// New starts a server that gives the replies in order and then repeats the last.
func New(t testing.TB, provider string, script ...Reply) *Server {
	t.Helper()
	s := &Server{t: t, script: script}
	route, base := "POST /v1/messages", ""
	if provider == model.OpenAI {
		route, base = "POST /v1/chat/completions", "/v1"
	}
	mux := http.NewServeMux()
	mux.HandleFunc(route, s.serve)
	server := httptest.NewServer(mux)
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	s.Config = model.Config{Provider: provider, Model: Model, URL: server.URL + base, APIKey: Key}
	return s
}

// Client returns the real client, pointed at the server.
func (s *Server) Client() model.Client {
	s.t.Helper()
	client, err := model.New(s.Config)
	if err != nil {
		s.t.Fatal(err)
	}
	return client
}

// Script replaces the replies that are still to come.
func (s *Server) Script(script ...Reply) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.script, s.next = script, 0
}

// Requests returns the requests so far, oldest first.
func (s *Server) Requests() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return // the caller hung up
	}
	reply := s.record(Request{Prompt: readPrompt(body), Header: r.Header.Clone(), Body: string(body)})
	if reply.Hold != nil {
		select {
		case <-reply.Hold:
		case <-r.Context().Done():
			return
		}
	}
	w.Header().Set("Content-Type", "application/json")
	if reply.RetryAfter != "" {
		w.Header().Set("Retry-After", reply.RetryAfter)
	}
	if reply.Status != 0 {
		w.WriteHeader(reply.Status)
	}
	if reply.Raw != "" {
		_, _ = io.WriteString(w, reply.Raw)
		return
	}
	_ = json.NewEncoder(w).Encode(reply.body(s.Config.Provider))
}

func (s *Server) record(req Request) Reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests = append(s.requests, req)
	if len(s.script) == 0 {
		s.t.Error("the model was called, but the test scripted no reply")
		return Reply{Status: http.StatusBadRequest, Text: "no reply is scripted"}
	}
	s.next++
	return s.script[min(s.next, len(s.script))-1]
}

func readPrompt(body []byte) model.Prompt {
	req := gjson.ParseBytes(body)
	prompt := model.Prompt{
		System:    textOf(req.Get("system")),
		MaxTokens: int(req.Get("max_tokens").Int() + req.Get("max_completion_tokens").Int()),
	}
	for _, m := range req.Get("messages").Array() {
		role, text := m.Get("role").Str, textOf(m.Get("content"))
		if role == "system" {
			prompt.System = text
		} else {
			prompt.Messages = append(prompt.Messages, model.Message{Role: model.Role(role), Text: text, Cache: m.Get("content.0.cache_control.type").Str == "ephemeral"})
		}
	}
	return prompt
}

// textOf reads content that is either a string or a list of text blocks.
func textOf(content gjson.Result) string {
	text := content.Str
	for _, block := range content.Get("#.text").Array() {
		text += block.Str
	}
	return text
}

// Environ is the settings that point the bot at the server.
func (s *Server) Environ() []string {
	return []string{
		"SPECBOT_MODEL_PROVIDER=" + s.Config.Provider, "SPECBOT_MODEL=" + s.Config.Model,
		"SPECBOT_MODEL_URL=" + s.Config.URL, "SPECBOT_MODEL_API_KEY=" + s.Config.APIKey,
	}
}
