package e2e

import (
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

func TestModelKeyIsInNoLogOrCommentEvenWhenEchoed(t *testing.T) {
	t.Parallel()
	for _, provider := range modeltest.Providers {
		t.Run(provider, func(t *testing.T) {
			t.Parallel()
			scripted := modeltest.New(t, provider, modeltest.Reply{})
			w := modelWorld{newStoppedWorld(t, nil, scripted.Environ()...), scripted}
			logged := w.keepLog()
			w.start()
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

// keepLog has the bot write every level of its log to a file, for reading.
func (w *world) keepLog() (logged func() string) {
	w.t.Helper()
	file, err := os.Create(filepath.Join(w.t.TempDir(), "log"))
	w.must(err)
	w.t.Cleanup(func() { w.must(file.Close()) })
	w.log = slog.NewTextHandler(file, &slog.HandlerOptions{Level: slog.LevelDebug})
	return func() string {
		text, err := os.ReadFile(file.Name())
		w.must(err)
		return string(text)
	}
}
