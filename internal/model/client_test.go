package model_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/tidwall/gjson"

	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

var prompt = model.Prompt{
	System: "Be brief.",
	Messages: []model.Message{
		{Role: model.User, Text: "Name a colour."},
		{Role: model.Assistant, Text: "Seven."},
		{Role: model.User, Text: "A colour, please."},
	},
	MaxTokens: 64000, // more than the Anthropic library allows without streaming, left to itself
}

func eachProvider(t *testing.T, name string, test func(t *testing.T, provider string)) {
	t.Helper()
	for _, provider := range modeltest.Providers {
		t.Run(name+"/"+provider, func(t *testing.T) { test(t, provider) })
	}
}

func complete(t *testing.T, server *modeltest.Server) model.Answer {
	t.Helper()
	answer, err := server.Client().Complete(t.Context(), prompt)
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

func TestCompleteSendsThePromptAndNothingElse(t *testing.T) {
	eachProvider(t, "answer", func(t *testing.T, provider string) {
		server := modeltest.New(t, provider, modeltest.Say("Teal.\n"))
		want := model.Answer{Text: "Teal.", InputTokens: modeltest.InputTokens, OutputTokens: modeltest.OutputTokens}
		if got := complete(t, server); got != want || got.Err() != nil {
			t.Errorf("answer = %+v, want %+v", got, want)
		}
		req := server.Requests()[0]
		if diff := cmp.Diff(prompt, req.Prompt); diff != "" {
			t.Error(diff)
		}
		if got := req.Header.Get("Authorization"); got != "Bearer "+modeltest.Key {
			t.Errorf("Authorization = %q", got)
		}
		if got := req.Header.Get("X-Api-Key"); (got == modeltest.Key) != (server.Config.Provider == model.Anthropic) {
			t.Errorf("X-Api-Key = %q", got)
		}
		for _, field := range []string{"tools", "response_format", "output_config", "temperature"} {
			if gjson.Get(req.Body, field).Exists() {
				t.Errorf("the request sets %s, which not every server accepts", field)
			}
		}
	})
}

func TestUnusableAnswersKeepTheirUsage(t *testing.T) {
	for want, reply := range map[string]modeltest.Reply{
		"cut off": {Text: "Te", Stop: model.CutOff},
		"refused": {Stop: model.Refused},
		"empty":   {Text: " \n"},
	} {
		eachProvider(t, want, func(t *testing.T, provider string) {
			answer := complete(t, modeltest.New(t, provider, reply))
			if err := answer.Err(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("Err() = %v", err)
			}
			if answer.InputTokens != modeltest.InputTokens {
				t.Errorf("usage is lost: %+v", answer)
			}
		})
	}
}

func TestPassingFailuresAreBusyAndNotRetried(t *testing.T) {
	for name, tc := range map[string]struct {
		reply    modeltest.Reply
		from, to time.Duration
	}{
		"rate limit": {modeltest.Reply{Status: 429, Code: "rate_limit_error", RetryAfter: "7"}, 7 * time.Second, 7 * time.Second},
		"date":       {modeltest.Reply{Status: 503, RetryAfter: time.Now().Add(time.Hour).UTC().Format(http.TimeFormat)}, time.Minute, time.Hour},
		"overload":   {reply: modeltest.Reply{Status: 529, Code: "overloaded_error", RetryAfter: "soon"}},
		"gateway":    {reply: modeltest.Reply{Status: 502, Raw: "<html>Bad gateway</html>", RetryAfter: "-5"}},
	} {
		eachProvider(t, name, func(t *testing.T, provider string) {
			server := modeltest.New(t, provider, tc.reply)
			_, err := server.Client().Complete(t.Context(), prompt)
			busy, ok := errors.AsType[*model.BusyError](err)
			if !ok || busy.RetryAfter < tc.from || busy.RetryAfter > tc.to {
				t.Errorf("err = %#v", err)
			}
			if n := len(server.Requests()); n != 1 {
				t.Errorf("%d requests, want 1", n)
			}
		})
	}
}

func TestLastingFailuresNameCauseAndFix(t *testing.T) {
	for name, tc := range map[string]struct {
		reply    modeltest.Reply
		want     string
		overflow bool
	}{
		"bad key":        {reply: modeltest.Reply{Status: 401}, want: "SPECBOT_MODEL_API_KEY"},
		"forbidden":      {reply: modeltest.Reply{Status: 403}, want: "may not use the model test-model"},
		"unknown model":  {reply: modeltest.Reply{Status: 404, Raw: `{"error":"try pulling it first"}`}, want: "try pulling it first"},
		"quota":          {reply: modeltest.Reply{Status: 429, Code: "insufficient_quota"}, want: "out of credit"},
		"spend limit":    {reply: modeltest.Reply{Status: 429, Raw: `{"error":{"type":"rate_limit_error","details":{"error_code":"enforced_spend_limit_reached"}}}`}, want: "out of credit"},
		"other":          {reply: modeltest.Reply{Status: 400, Text: "bad\nfield"}, want: "(HTTP 400: bad field)"},
		"overflow":       {modeltest.Reply{Status: 400, Text: "prompt is too long: 9 tokens > 8 maximum"}, "context window", true},
		"overflow code":  {modeltest.Reply{Status: 400, Code: "context_length_exceeded"}, "context window", true},
		"flat overflow":  {modeltest.Reply{Status: 400, Raw: `{"object":"error","message":"maximum context length is 8 tokens"}`}, "context window", true},
		"other protocol": {reply: modeltest.Reply{Raw: `{"hello":"world"}`}, want: "SPECBOT_MODEL_PROVIDER"},
		"web page":       {reply: modeltest.Reply{Raw: "<html>Welcome</html>"}, want: "SPECBOT_MODEL_URL"},
		"endless reply":  {reply: modeltest.Say(strings.Repeat("a", 9<<20)), want: "too large"},
	} {
		eachProvider(t, name, func(t *testing.T, provider string) {
			_, err := modeltest.New(t, provider, tc.reply).Client().Complete(t.Context(), prompt)
			failure, ok := errors.AsType[*model.Error](err)
			if !ok || !strings.Contains(err.Error(), tc.want) || failure.Overflow != tc.overflow {
				t.Errorf("err = %#v, want %q", err, tc.want)
			}
		})
	}
}

func TestAnEchoedKeyIsHidden(t *testing.T) {
	const key = modeltest.Key
	for name, reply := range map[string]modeltest.Reply{
		"answer":     modeltest.Say("Your key is " + key + "."),
		"rejected":   {Status: 401, Text: "Incorrect key " + key},
		"masked":     {Status: 400, Text: "Incorrect key " + key[:12] + "****"},
		"busy":       {Status: 500, Text: "Bearer " + key},
		"plain text": {Status: 403, Raw: "denied for key=" + key},
		"at the cut": {Status: 400, Text: strings.Repeat("x", 275) + " " + key},
	} {
		eachProvider(t, name, func(t *testing.T, provider string) {
			answer, err := modeltest.New(t, provider, reply).Client().Complete(t.Context(), prompt)
			shown := answer.Text
			for ; err != nil; err = errors.Unwrap(err) {
				shown += err.Error()
			}
			if shown == "" || strings.Contains(shown, key[:10]) {
				t.Errorf("shown: %q", shown)
			}
		})
	}
}

func TestAStandInKeyDoesNotMangleAnswers(t *testing.T) {
	server := modeltest.New(t, model.OpenAI, modeltest.Say("Run it on ollama."))
	server.Config.APIKey = "ollama"
	if got := complete(t, server).Text; got != "Run it on ollama." {
		t.Errorf("answer = %q", got)
	}
}

func TestReasoningIsDropped(t *testing.T) {
	for text, want := range map[string]string{
		"<think>\nHm.\n</think>\n\nTeal.":  "Teal.",
		"Hm.\n</think>\nTeal.":             "Teal.",
		"<think>Hm, and on and on":         "",
		"Strip `<think>x</think>` blocks.": "Strip `<think>x</think>` blocks.",
	} {
		if got := complete(t, modeltest.New(t, model.OpenAI, modeltest.Say(text))).Text; got != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
	blocks := `{"stop_reason":"end_turn","content":[{"type":"thinking","thinking":"Hm."},{"type":"text","text":"Te"},{"type":"text","text":"al."}]}`
	if got := complete(t, modeltest.New(t, model.Anthropic, modeltest.Reply{Raw: blocks})).Text; got != "Teal." {
		t.Errorf("blocks gave %q", got)
	}
}

func TestMissingUsageIsEstimated(t *testing.T) {
	got := complete(t, modeltest.New(t, model.OpenAI, modeltest.Reply{Raw: `{"choices":[{"message":{"content":"青緑 teal"}}]}`}))
	want := model.Answer{Text: "青緑 teal", InputTokens: 16, OutputTokens: 4, Estimated: true}
	if got != want {
		t.Errorf("answer = %+v, want %+v", got, want)
	}
}

func TestTheTokenLimitGoesByTheNameThatTheServerWants(t *testing.T) {
	newName := func(server *modeltest.Server) (used []bool) {
		for _, req := range server.Requests() {
			used = append(used, gjson.Get(req.Body, "max_completion_tokens").Exists())
		}
		return used
	}
	server := modeltest.New(t, model.OpenAI,
		modeltest.Reply{Status: 400, Text: "'max_tokens' is not supported. Use 'max_completion_tokens'."}, modeltest.Say("Teal."))
	client := server.Client()
	for range 2 {
		if _, err := client.Complete(t.Context(), prompt); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff([]bool{false, true, true}, newName(server)); diff != "" {
		t.Error(diff)
	}

	known := modeltest.New(t, model.OpenAI, modeltest.Say("Teal."))
	known.Config.Model = "gpt-5"
	complete(t, known)
	if diff := cmp.Diff([]bool{true}, newName(known)); diff != "" {
		t.Error(diff)
	}
}

func TestTheTokenLimitIsLoweredToWhatTheModelAllows(t *testing.T) {
	tooMany := modeltest.Reply{Status: 400, Text: "max_tokens is above the maximum allowed"}
	eachProvider(t, "halved", func(t *testing.T, provider string) {
		server := modeltest.New(t, provider, tooMany, tooMany, modeltest.Say("Teal."))
		complete(t, server)
		if got := server.Requests()[2].Prompt.MaxTokens; got != prompt.MaxTokens/4 {
			t.Errorf("the limit is %d", got)
		}
		server.Script(tooMany)
		if _, err := server.Client().Complete(t.Context(), prompt); !errors.As(err, new(*model.Error)) {
			t.Errorf("err = %v", err)
		}
	})
}

func TestTheLibrariesIgnoreTheEnvironment(t *testing.T) {
	eachProvider(t, "no key", func(t *testing.T, provider string) {
		other := modeltest.New(t, provider)
		t.Setenv("ANTHROPIC_BASE_URL", other.Config.URL)
		t.Setenv("ANTHROPIC_API_KEY", "someone-elses")
		t.Setenv("OPENAI_API_KEY", "someone-elses")
		t.Setenv("ANTHROPIC_CUSTOM_HEADERS", "X-Extra: 1")
		server := modeltest.New(t, provider, modeltest.Say("Teal."))
		server.Config.APIKey = ""
		complete(t, server)
		if h := server.Requests()[0].Header; h.Get("Authorization")+h.Get("X-Api-Key")+h.Get("X-Extra") != "" {
			t.Errorf("headers = %v", h)
		}
	})
}

func TestAnAddressMayBeTheWholeEndpoint(t *testing.T) {
	for ending, provider := range map[string]string{"/v1/": model.Anthropic, "/v1/messages": model.Anthropic, "/chat/completions": model.OpenAI} {
		server := modeltest.New(t, provider, modeltest.Say("Teal."))
		server.Config.URL += ending
		if got := complete(t, server).Text; got != "Teal." {
			t.Errorf("%s: answer = %q", ending, got)
		}
	}
}

func TestAServerWithoutTLSIsNotWaitedFor(t *testing.T) {
	plain := httptest.NewUnstartedServer(nil).Listener
	defer plain.Close()
	go func() {
		if conn, err := plain.Accept(); err == nil {
			defer conn.Close()
			_, _ = io.WriteString(conn, "<html>Bad request</html>")
			_, _ = io.Copy(io.Discard, conn)
		}
	}()
	server := modeltest.New(t, model.OpenAI)
	server.Config.URL = "https://" + plain.Addr().String()
	if _, err := server.Client().Complete(t.Context(), prompt); !errors.As(err, new(*model.Error)) {
		t.Errorf("err = %#v", err)
	}
}

func TestTroubleOnTheWay(t *testing.T) {
	eachProvider(t, "redirect", func(t *testing.T, provider string) {
		server := modeltest.New(t, provider) // fails the test if it is reached
		target := server.Config.URL
		front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, target+r.URL.Path, http.StatusTemporaryRedirect)
		}))
		defer front.Close()
		server.Config.URL = front.URL
		if _, err := server.Client().Complete(t.Context(), prompt); err == nil || !strings.Contains(err.Error(), "redirect, which is not followed (HTTP 307)") {
			t.Errorf("err = %v", err)
		}
	})
	for name, written := range map[string]string{"no reply": "", "half a reply": `{"id":`} {
		eachProvider(t, name, func(t *testing.T, provider string) {
			dropping := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				if written != "" {
					_, _ = w.Write([]byte(written))
					_ = http.NewResponseController(w).Flush()
				}
				panic(http.ErrAbortHandler)
			}))
			defer dropping.Close()
			server := modeltest.New(t, provider)
			server.Config.URL = dropping.URL
			_, err := server.Client().Complete(t.Context(), prompt)
			address, _ := url.Parse(dropping.URL)
			if _, ok := errors.AsType[*model.BusyError](err); !ok || strings.Contains(err.Error(), address.Host) {
				t.Errorf("err = %#v", err)
			}
		})
	}
}

func TestWaiting(t *testing.T) {
	never := modeltest.Reply{Hold: make(chan struct{})}
	eachProvider(t, "our time-out is busy", func(t *testing.T, provider string) {
		client := modeltest.New(t, provider, never).Client()
		model.SetTimeout(client, time.Millisecond)
		_, err := client.Complete(t.Context(), prompt)
		if _, ok := errors.AsType[*model.BusyError](err); !ok || !strings.Contains(err.Error(), "within 1ms") {
			t.Errorf("err = %#v", err)
		}
	})
	eachProvider(t, "the caller's is passed on", func(t *testing.T, provider string) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		if _, err := modeltest.New(t, provider, never).Client().Complete(ctx, prompt); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("err = %#v", err)
		}
	})
}

func TestNewNamesTheSettingAtFault(t *testing.T) {
	for want, cfg := range map[string]model.Config{
		`is "gemini"`:                    {Provider: "gemini", Model: "m", APIKey: "k"},
		"SPECBOT_MODEL is empty":         {Provider: model.OpenAI, APIKey: "k"},
		"SPECBOT_MODEL_API_KEY is empty": {Provider: model.Anthropic, Model: "m"},
		"line break":                     {Provider: model.Anthropic, Model: "m", APIKey: "a\nb"},
		"SPECBOT_MODEL_URL":              {Provider: model.OpenAI, Model: "m", URL: "localhost:11434"},
	} {
		if _, err := model.New(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("New(%+v) = %v, want %q", cfg, err, want)
		}
	}
}
