package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"
	"unicode"
)

// The providers that New knows.
const (
	Anthropic = "anthropic"
	OpenAI    = "openai"
)

const (
	// Answers are not streamed, so this covers the whole of the writing.
	answerTimeout = 10 * time.Minute
	maxReplyBytes = 8 << 20
	// Room for a short document.
	minMaxTokens = 4000
)

// Config chooses a model. Nothing is read from the environment.
type Config struct {
	Provider string
	Model    string
	URL      string // empty means the provider's own service
	APIKey   string // may be empty where URL is set
}

// provider is one protocol. A reply with a failing status is a *rejection.
type provider interface {
	complete(ctx context.Context, prompt Prompt) (Answer, error)
}

type client struct {
	provider provider
	name     string
	key      secret
	timeout  time.Duration
}

// New checks the settings and returns a client. It sends nothing.
func New(cfg Config) (Client, error) {
	cfg.APIKey = strings.TrimSpace(cfg.APIKey)
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	// Providers' manuals show the whole endpoint, and the libraries add its end themselves.
	cfg.URL = strings.TrimSuffix(strings.TrimSuffix(strings.TrimRight(cfg.URL, "/"), "/chat/completions"), "/v1/messages")
	c := &client{name: cfg.Model, key: secret(cfg.APIKey), timeout: answerTimeout}
	if cfg.Provider == Anthropic {
		c.provider = newAnthropic(cfg)
	} else {
		c.provider = newOpenAI(cfg)
	}
	return c, nil
}

func (cfg Config) validate() error {
	switch {
	case cfg.Provider != Anthropic && cfg.Provider != OpenAI:
		return fmt.Errorf("SPECBOT_MODEL_PROVIDER is %q; use %q or %q (which also serves for Ollama and other compatible servers)", cfg.Provider, Anthropic, OpenAI)
	case cfg.Model == "":
		return errors.New("SPECBOT_MODEL is empty; set it to the name of a model that the provider serves")
	case strings.ContainsFunc(cfg.APIKey, unicode.IsControl):
		return errors.New("SPECBOT_MODEL_API_KEY holds a line break or another control character; set it to the key alone")
	case cfg.URL == "" && cfg.APIKey == "":
		return errors.New("SPECBOT_MODEL_API_KEY is empty; set it, or set SPECBOT_MODEL_URL to a server that needs no key")
	case cfg.URL == "":
		return nil
	}
	// The address is not quoted, since it may hold a password.
	u, err := url.Parse(cfg.URL)
	if err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") || u.RawQuery != "" {
		return errors.New("SPECBOT_MODEL_URL must be an http or https address with no query, such as http://localhost:11434/v1")
	}
	return nil
}

func (c *client) Name() string { return c.name }

func (c *client) Complete(ctx context.Context, prompt Prompt) (Answer, error) {
	prompt.MaxTokens = cmp.Or(prompt.MaxTokens, DefaultMaxTokens)
	timed, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()

	answer, err := c.provider.complete(timed, prompt)
	// A model's longest answer cannot be looked up, but a rejected request is free.
	for rejectsMaxTokens(err) && prompt.MaxTokens/2 >= minMaxTokens {
		prompt.MaxTokens /= 2
		answer, err = c.provider.complete(timed, prompt)
	}
	if err != nil {
		if ctx.Err() != nil {
			return Answer{}, ctx.Err()
		}
		return Answer{}, c.explain(err)
	}
	if answer.InputTokens <= 0 && answer.OutputTokens <= 0 {
		// Caps on spending must hold for servers that count nothing.
		answer.InputTokens, answer.OutputTokens = prompt.EstimateTokens(), EstimateTokens(answer.Text)
		answer.Estimated = true
	}
	answer.Text = c.key.hideInAnswer(strings.TrimSpace(withoutReasoning(answer.Text)))
	return answer, nil
}

// Open models reason aloud in a leading <think> block. It has no end when the
// answer is cut off, and no start when the server's template supplied that.
var reasoning = regexp.MustCompile(`(?s)\A\s*<think(?:ing)?>.*?(?:</think(?:ing)?>|\z)|\A.*?\n</think>[ \t]*\n`)

func withoutReasoning(text string) string {
	return text[len(reasoning.FindString(text)):]
}

// transport is the HTTP client under both libraries. It reads failures itself,
// because compatible servers word them in shapes that the libraries drop.
type transport struct{}

// A redirect would send the repository's text to an address that nobody chose.
var direct = http.Client{
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func (transport) Do(req *http.Request) (*http.Response, error) {
	resp, err := direct.Do(req)
	if err != nil {
		return nil, err
	}
	resp.Body = http.MaxBytesReader(nil, resp.Body, maxReplyBytes)
	if resp.StatusCode < http.StatusMultipleChoices {
		return resp, nil
	}
	defer resp.Body.Close()
	return nil, readRejection(resp)
}
