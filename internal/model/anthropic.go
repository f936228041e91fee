package model

import (
	"context"
	"strings"

	"github.com/anthropics/anthropic-sdk-go/v2"
	"github.com/anthropics/anthropic-sdk-go/v2/option"
)

type anthropicProvider struct {
	messages anthropic.MessageService
	model    string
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
	params := anthropic.MessageNewParams{Model: p.model, MaxTokens: int64(prompt.MaxTokens)}
	if prompt.System != "" {
		params.System = []anthropic.TextBlockParam{{Text: prompt.System}}
	}
	for _, m := range prompt.Messages {
		message := anthropic.NewUserMessage
		if m.Role == Assistant {
			message = anthropic.NewAssistantMessage
		}
		params.Messages = append(params.Messages, message(anthropic.NewTextBlock(m.Text)))
	}
	reply, err := p.messages.New(ctx, params)
	if err != nil {
		return Answer{}, err
	}
	if reply == nil || (reply.StopReason == "" && len(reply.Content) == 0) {
		return Answer{}, errNoAnswer
	}

	usage := reply.Usage
	answer := Answer{
		InputTokens:  int(usage.InputTokens + usage.CacheCreationInputTokens + usage.CacheReadInputTokens),
		OutputTokens: int(usage.OutputTokens),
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
