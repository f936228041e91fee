package modeltest

import (
	"cmp"

	"github.com/specbot-dev/specbot/internal/model"
)

// The bodies are spelled out, not built from the libraries' types, so that a
// wrong assumption about a field's name shows.
type object map[string]any

func (r Reply) body(provider string) object {
	r.InputTokens, r.OutputTokens = cmp.Or(r.InputTokens, InputTokens), cmp.Or(r.OutputTokens, OutputTokens)
	if provider == model.Anthropic {
		return r.anthropic()
	}
	return r.openAI()
}

func (r Reply) anthropic() object {
	if r.Status != 0 {
		return object{"type": "error", "error": object{"type": cmp.Or(r.Code, "api_error"), "message": r.Text}}
	}
	content := []object{}
	if r.Text != "" {
		content = append(content, object{"type": "text", "text": r.Text})
	}
	stops := map[model.Stop]string{model.Finished: "end_turn", model.CutOff: "max_tokens", model.Refused: "refusal"}
	return object{
		"id": "msg_1", "type": "message", "role": "assistant", "model": Model,
		"content":     content,
		"stop_reason": stops[r.Stop],
		"usage":       object{"input_tokens": r.InputTokens - r.CachedTokens, "cache_read_input_tokens": r.CachedTokens, "output_tokens": r.OutputTokens},
	}
}

func (r Reply) openAI() object {
	if r.Status != 0 {
		return object{"error": object{"type": "invalid_request_error", "code": r.Code, "message": r.Text}}
	}
	message, finish := object{"role": "assistant", "content": r.Text}, "stop"
	switch r.Stop {
	case model.CutOff:
		finish = "length"
	case model.Refused:
		message = object{"role": "assistant", "content": nil, "refusal": cmp.Or(r.Text, "I cannot help with that.")}
	}
	return object{
		"id": "chatcmpl-1", "object": "chat.completion", "model": Model,
		"choices": []object{{"index": 0, "message": message, "finish_reason": finish}},
		"usage": object{
			"prompt_tokens": r.InputTokens, "completion_tokens": r.OutputTokens, "total_tokens": r.InputTokens + r.OutputTokens,
			"prompt_tokens_details": object{"cached_tokens": r.CachedTokens},
		},
	}
}
