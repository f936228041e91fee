package workflow

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/revise"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/drift"
	"github.com/specbot-dev/specbot/internal/model"
)

// opens checks that every field of a stored checkpoint is still read into T.
func opens[T any](t *testing.T, stored json.RawMessage) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(stored))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(new(T)); err != nil {
		t.Errorf("%T: %v", *new(T), err)
	}
}

// A job can outlive an upgrade. Many of these types have no JSON tags, so that
// renaming a field would lose it. The fixture has every field set; never change it.
func TestCheckpointsStayReadable(t *testing.T) {
	fixture, err := os.ReadFile("testdata/checkpoints-format-1.json")
	if err != nil {
		t.Fatal(err)
	}
	var stored map[string]json.RawMessage
	if err := json.Unmarshal(fixture, &stored); err != nil {
		t.Fatal(err)
	}
	opens[draft.Result](t, stored["draft"])
	opens[branch.Outcome](t, stored["outcome"])
	opens[model.Prompt](t, stored["prompt"]) // its digest is an answer's key
	opens[model.Answer](t, stored["answer"])
	opens[revise.Remarks](t, stored["remarks"])
	opens[revise.Applied](t, stored["progress"])
	opens[convergeReply](t, stored["found"])
	opens[fixDecision](t, stored["decision"])
	opens[drift.Record](t, stored["record"])
	opens[implementReply](t, stored["handover"])
}

func TestWhatAModelWasShownStaysReadable(t *testing.T) {
	const source = `{"kind":"x","name":"x","blob":"x","ranges":[{"From":1,"To":1}],"whole":true}`
	opens[browse.View](t, []byte(`{"parts":[{"name":"x","text":"x","source":`+source+`}],"names_only":true,"last":true}`))
	opens[browse.Reading](t, []byte(`{"sources":[`+source+`],"names_only":true,"commit":"x"}`))
}
