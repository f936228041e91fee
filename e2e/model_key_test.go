package e2e

import (
	"errors"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/config"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
	"github.com/specbot-dev/specbot/internal/server"
)

func TestModelKeyIsInNoLogOrCommentEvenWhenEchoed(t *testing.T) {
	t.Parallel()
	for _, provider := range modeltest.Providers {
		t.Run(provider, func(t *testing.T) {
			t.Parallel()
			scripted := modeltest.New(t, provider, modeltest.Reply{})
			w := modelWorld{newStoppedWorld(t, nil, modelEnv(scripted)...), scripted}
			logged := w.startLogging()
			const echo = "the key " + modeltest.Key + " is not welcome"
			for _, answer := range []modeltest.Reply{
				{Status: http.StatusUnauthorized, Text: echo},
				{Status: http.StatusBadRequest, Text: echo},
				{Status: http.StatusInternalServerError, Text: echo},
				{Status: http.StatusBadGateway, Raw: "<html>" + echo},
				modeltest.Say(modelSpec + "- " + echo + "\n"),
			} {
				w.wantNoText(w.ask(w.loanIssue(), "/specify", answer), modeltest.Key)
			}
			w.wantText(w.draftedSpec()+logged(), "is not welcome")
			w.wantText(logged(), "level=")
			w.wantNoText(w.draftedSpec()+logged(), modeltest.Key)
		})
	}
}

// startLogging starts the bot with every level of its log kept for reading.
func (w *world) startLogging() (logged func() string) {
	w.t.Helper()
	cfg, err := config.Load(w.env)
	w.must(err)
	file, err := os.Create(filepath.Join(w.t.TempDir(), "log"))
	w.must(err)
	log := slog.New(slog.NewTextHandler(file, &slog.HandlerOptions{Level: slog.LevelDebug}))
	w.bot, err = server.Start(w.t.Context(), cfg, server.Options{Log: log, FirstRetry: 2 * time.Millisecond})
	w.must(err)
	w.t.Cleanup(func() { w.must(errors.Join(w.bot.Stop(), file.Close())) })
	w.gh.SetWebhookURL(w.bot.URL() + "/webhook")
	return func() string {
		text, err := os.ReadFile(file.Name())
		w.must(err)
		return string(text)
	}
}
