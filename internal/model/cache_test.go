package model_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

func cachedPrompt() model.Prompt {
	cached := prompt
	cached.Messages = slices.Clone(prompt.Messages)
	cached.Messages[0].Cache = true
	return cached
}

func TestOnlyAnthropicIsToldWhatToCache(t *testing.T) {
	eachProvider(t, "marks", func(t *testing.T, provider string) {
		server := modeltest.New(t, provider, modeltest.Reply{Text: "Teal.", InputTokens: 5000, CachedTokens: 4000})
		answer, err := server.Client().Complete(t.Context(), cachedPrompt())
		if err != nil || answer.InputTokens != 5000 || answer.CachedTokens != 4000 {
			t.Errorf("answer = %+v, %v; want 5000 tokens in, 4000 of them cached", answer, err)
		}
		req := server.Requests()[0]
		if provider == model.Anthropic && !slices.Equal(req.Prompt.Messages, cachedPrompt().Messages) {
			t.Errorf("the marks are not where they were put: %s", req.Body)
		}
		if provider == model.OpenAI && strings.Contains(req.Body, "cache") {
			t.Errorf("the request has a field that a compatible server may reject: %s", req.Body)
		}
	})
}

func TestAGatewayThatRejectsTheMarksGetsNone(t *testing.T) {
	server := modeltest.New(t, model.Anthropic,
		modeltest.Reply{Status: http.StatusBadRequest, Text: "messages.0.content.0.cache_control: unknown field"}, modeltest.Say("Teal."))
	client := server.Client()
	for range 2 {
		if _, err := client.Complete(t.Context(), cachedPrompt()); err != nil {
			t.Fatal(err)
		}
	}
	var marked []bool
	for _, req := range server.Requests() {
		marked = append(marked, req.Prompt.Messages[0].Cache)
	}
	if want := []bool{true, false, false}; !slices.Equal(marked, want) {
		t.Errorf("marked = %v, want %v", marked, want)
	}
}
