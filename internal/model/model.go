// Package model talks to a language model: Anthropic's Messages API or any
// server that speaks OpenAI's chat completions. It sends text and gets text.
// It offers the model no tools, and leaves retrying to the caller.
//
// The key is sent as a bearer token, and to Anthropic also as X-Api-Key. Where a server reports no usage, tokens
// are estimated. A limit on the answer that it rejects is halved, down to 4,000 tokens.
package model

import (
	"context"
	"strings"
	"unicode/utf8"
)

// Client completes prompts. It is safe for concurrent use.
type Client interface {
	// Complete returns every answer that was paid for, even one that cannot be
	// used: see Answer.Err. It fails with a *BusyError, an *Error or ctx's error.
	Complete(ctx context.Context, prompt Prompt) (Answer, error)
	// Name is the model's name as it was configured.
	Name() string
}

// Prompt is a conversation that ends with a message from the user.
type Prompt struct {
	// Purpose says what the call is for, as in "Drafting the plan". It is for
	// progress reports and is not sent.
	Purpose   string    `json:"purpose,omitempty"`
	System    string    `json:"system"`
	Messages  []Message `json:"messages"`
	MaxTokens int       `json:"max_tokens"` // the longest answer; 0 means DefaultMaxTokens
}

// DefaultMaxTokens leaves room for a long document and a model's reasoning.
const DefaultMaxTokens = 16000

// Message is one turn of a conversation.
type Message struct {
	Role Role   `json:"role"`
	Text string `json:"text"`
	// Cache says that later prompts will repeat this one up to here, so the provider may keep it.
	// Anthropic allows four such marks. OpenAI and its like find repeated beginnings unaided.
	Cache bool `json:"cache,omitempty"`
}

// Role says who wrote a message.
type Role string

// The two sides of a conversation.
const (
	User      Role = "user"
	Assistant Role = "assistant"
)

// Answer is what the model wrote, less its reasoning, and what that cost.
type Answer struct {
	Text         string `json:"text"`
	Stop         Stop   `json:"stop,omitempty"`
	InputTokens  int    `json:"input_tokens"`
	OutputTokens int    `json:"output_tokens"`
	// CachedTokens is the part of InputTokens that the provider read from its cache.
	CachedTokens int `json:"cached_tokens,omitempty"`
	// Estimated is set when the server reported no usage.
	Estimated bool `json:"estimated,omitempty"`
}

// Stop says why an answer ended.
type Stop string

// The ways in which an answer ends.
const (
	Finished Stop = ""
	CutOff   Stop = "cut_off"
	Refused  Stop = "refused"
)

// Err returns an *Error if the answer was refused, cut off or empty.
func (a Answer) Err() error {
	switch {
	case a.Stop == Refused:
		return &Error{Cause: "The model refused to answer", Fix: "Reword the request and run the command again"}
	case a.Stop == CutOff:
		return &Error{Cause: "The model's answer was cut off at the token limit", Fix: "Ask for less at a time, or split the feature"}
	case a.Text == "":
		return &Error{Cause: "The model's answer was empty", Fix: "Run the command again; if that does not help, ask the operator to check SPECBOT_MODEL"}
	}
	return nil
}

// EstimateTokens guesses the size of the prompt, without its answer.
func (p Prompt) EstimateTokens() int {
	tokens := EstimateTokens(p.System)
	for _, m := range p.Messages {
		tokens += EstimateTokens(m.Text)
	}
	return tokens
}

// EstimateTokens guesses the size of text without a tokenizer: one token for
// three ASCII characters and one for any other character. It is meant to err
// on the high side.
func EstimateTokens(text string) int {
	thirds := 0
	for _, r := range text {
		if r < utf8.RuneSelf {
			thirds++
		} else {
			thirds += 3
		}
	}
	return (thirds + 2) / 3
}

// FitLines returns the whole lines at the start of text that fit in limit tokens.
func FitLines(text string, limit int) (kept string, whole bool) {
	if EstimateTokens(text) <= limit {
		return text, true
	}
	end := 0
	for line := range strings.Lines(text) {
		limit -= EstimateTokens(line)
		if limit < 0 {
			break
		}
		end += len(line)
	}
	return text[:end], false
}
