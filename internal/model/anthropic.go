package model

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"

	"github.com/anthropics/anthropic-sdk-go/v2"
	"github.com/anthropics/anthropic-sdk-go/v2/option"
)

type anthropicProvider struct {
	messages anthropic.MessageService
	model    string
	// noCache is set once a gateway has rejected the marks for the cache.
	noCache atomic.Bool
}

func newAnthropic(cfg Config) *anthropicProvider {
	options := []option.RequestOption{
		option.WithoutEnvironmentDefaults(),
		option.WithHTTPClient(transport{}),
		option.WithMaxRetries(0),
		// Without a time-out of ours, the library insists on streaming long answers.
		option.WithRequestTimeout(answerTimeout),
	}
	if cfg.APIKey != "" {
		// The library sends a bearer token, but some gateways know only the older header.
		options = append(options, option.WithAPIKey(cfg.APIKey), option.WithHeader("X-Api-Key", cfg.APIKey))
	}
	if cfg.URL != "" {
		// The library adds /v1 itself.
		options = append(options, option.WithBaseURL(strings.TrimSuffix(cfg.URL, "/v1")))
	}
	return &anthropicProvider{messages: anthropic.NewClient(options...).Messages, model: cfg.Model}
}

func (p *anthropicProvider) complete(ctx context.Context, prompt Prompt) (Answer, error) {
	cache := !p.noCache.Load()
	reply, err := p.messages.New(ctx, p.request(prompt, cache))
	if rejected, ok := errors.AsType[*rejection](err); ok && cache && strings.Contains(rejected.message, "cache_control") {
		p.noCache.Store(true)
		reply, err = p.messages.New(ctx, p.request(prompt, false))
	}
	if err != nil {
		return Answer{}, err
	}
	if reply == nil || (reply.StopReason == "" && len(reply.Content) == 0) {
		return Answer{}, errNoAnswer
	}

	usage := reply.Usage // its input tokens leave out those written to the cache or read from it
	answer := Answer{
		InputTokens:  int(usage.InputTokens + usage.CacheCreationInputTokens + usage.CacheReadInputTokens),
		OutputTokens: int(usage.OutputTokens),
		CachedTokens: int(usage.CacheReadInputTokens),
	}
	for _, block := range reply.Content {
		if block.Type == "text" {
			answer.Text += block.Text
		}
	}
	switch reply.StopReason {
	case anthropic.StopReasonMaxTokens, anthropic.StopReasonModelContextWindowExceeded, anthropic.StopReasonPauseTurn:
		answer.Stop = CutOff
	case anthropic.StopReasonRefusal:
		answer.Stop = Refused
	}
	return answer, nil
}

func (p *anthropicProvider) request(prompt Prompt, cache bool) anthropic.MessageNewParams {
	params := anthropic.MessageNewParams{Model: p.model, MaxTokens: int64(prompt.MaxTokens)}
	if prompt.System != "" {
		params.System = []anthropic.TextBlockParam{{Text: prompt.System}}
	}
	for _, m := range prompt.Messages {
		text := anthropic.NewTextBlock(m.Text)
		if m.Cache && cache {
			text.OfText.CacheControl = anthropic.NewCacheControlEphemeralParam()
		}
		message := anthropic.NewUserMessage
		if m.Role == Assistant {
			message = anthropic.NewAssistantMessage
		}
		params.Messages = append(params.Messages, message(text))
	}
	return params
}
