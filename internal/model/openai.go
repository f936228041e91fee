package model

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync/atomic"

	"github.com/sashabaranov/go-openai"
)

type openAIProvider struct {
	api   *openai.Client
	model string
	// Every compatible server obeys max_tokens, and some ignore its successor,
	// max_completion_tokens. So that is sent only once the old name is rejected.
	needsNewLimit atomic.Bool
}

func newOpenAI(cfg Config) *openAIProvider {
	settings := openai.DefaultConfig(cfg.APIKey)
	settings.BaseURL = cmp.Or(cfg.URL, settings.BaseURL)
	settings.HTTPClient = transport{}
	return &openAIProvider{api: openai.NewClientWithConfig(settings), model: cfg.Model}
}

func (p *openAIProvider) complete(ctx context.Context, prompt Prompt) (Answer, error) {
	newLimit := p.needsNewLimit.Load()
	reply, err := p.api.CreateChatCompletion(ctx, p.request(prompt, newLimit))
	if !newLimit && rejectsOldLimit(err) {
		p.needsNewLimit.Store(true)
		reply, err = p.api.CreateChatCompletion(ctx, p.request(prompt, true))
	}
	if err != nil {
		return Answer{}, err
	}
	if len(reply.Choices) == 0 {
		if reply.Usage.PromptTokens == 0 {
			return Answer{}, errNoAnswer
		}
		reply.Choices = make([]openai.ChatCompletionChoice, 1) // empty, but paid for
	}

	choice := reply.Choices[0]
	answer := Answer{Text: choice.Message.Content, InputTokens: reply.Usage.PromptTokens, OutputTokens: reply.Usage.CompletionTokens}
	if details := reply.Usage.PromptTokensDetails; details != nil {
		answer.CachedTokens = details.CachedTokens // PromptTokens includes them
	}
	for _, part := range choice.Message.MultiContent {
		answer.Text += part.Text
	}
	switch {
	case choice.Message.Refusal != "", choice.FinishReason == openai.FinishReasonContentFilter:
		answer.Stop = Refused
	case choice.FinishReason == openai.FinishReasonLength:
		answer.Stop = CutOff
	}
	return answer, nil
}

func (p *openAIProvider) request(prompt Prompt, newLimit bool) openai.ChatCompletionRequest {
	req := openai.ChatCompletionRequest{Model: p.model}
	if newLimit {
		req.MaxCompletionTokens = prompt.MaxTokens
	} else {
		req.MaxTokens = prompt.MaxTokens //nolint:staticcheck // see needsNewLimit
	}
	if prompt.System != "" {
		req.Messages = append(req.Messages, openai.ChatCompletionMessage{Role: openai.ChatMessageRoleSystem, Content: prompt.System})
	}
	for _, m := range prompt.Messages {
		req.Messages = append(req.Messages, openai.ChatCompletionMessage{Role: string(m.Role), Content: m.Text})
	}
	return req
}

// rejectsOldLimit covers the models that the library knows and those that only
// the server does.
func rejectsOldLimit(err error) bool {
	var rejected *rejection
	if errors.As(err, &rejected) {
		return strings.Contains(rejected.message, "max_completion_tokens") && !overflowWords.MatchString(rejected.message)
	}
	return errors.Is(err, openai.ErrReasoningModelMaxTokensDeprecated)
}
