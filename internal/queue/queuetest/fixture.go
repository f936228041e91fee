package queuetest

import (
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

// FixtureTime is the moment at which each store's format fixture was written.
var FixtureTime = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// FixtureLimits are the limits to open a format fixture with.
var FixtureLimits = queue.Limits{WritesPerHour: 2}

// WriteFixture fills an empty store with one of everything that it can hold.
func WriteFixture(t *testing.T, s queue.Store) {
	t.Helper()
	ctx := t.Context()
	for _, id := range []string{"done", "failed", "resting", "running"} {
		Put(t, s, id, id, "7")
	}
	Put(t, s, "behind", "running", "7")
	Must(t, Claim(t, s, "done").Finish(ctx))
	failed := Claim(t, s, "failed")
	Must(t, failed.Save(ctx, "answer", []byte("kept")))
	Must(t, failed.Fail(ctx, queue.Progress{Attempts: 8, LastError: "GitHub answered 502"}))
	Must(t, Claim(t, s, "resting").Postpone(ctx, queue.Progress{Attempts: 1, Failures: 1}, time.Hour))
	running := Claim(t, s, "running")
	Must(t, running.Update(ctx, queue.Progress{Attempts: 3, Failures: 1, Crashes: 1, Running: true}))
	Must(t, running.Save(ctx, "branch", []byte("012-loans")))
	wantTotal(t, s, "tokens", 1200, 1200)
	_, err := s.Take(ctx, 7, false)
	Must(t, err)
}

// CheckFixture expects what WriteFixture left, a few minutes after FixtureTime.
func CheckFixture(t *testing.T, s queue.Store) {
	t.Helper()
	ctx := t.Context()
	for _, id := range []string{"done", "resting", "running", "behind"} {
		Put(t, s, id, "a free thread for "+id, "7") // each is a duplicate, and must be dropped
	}
	running := Claim(t, s, "running")
	got := running.Record()
	if got.Progress != (queue.Progress{Attempts: 3, Failures: 1, Crashes: 1, Running: true}) ||
		string(got.Item.Payload) != string(Item("running", "", "").Payload) || got.Item.Tenant != "7" || !got.QueuedAt.Equal(FixtureTime) {
		t.Errorf("read %+v", got)
	}
	WantValue(t, running, "branch", "012-loans")
	Must(t, running.Finish(ctx))
	Must(t, Claim(t, s, "behind").Finish(ctx))
	WantNoneDue(t, s)
	if stats, err := s.Stats(ctx); err != nil || stats.Pending != 1 || stats.Failed != 1 || stats.NextDue.IsZero() {
		t.Errorf("Stats = %+v, %v; want one postponed and one failed", stats, err)
	}
	if failed, err := s.Failed(ctx); err != nil || len(failed) != 1 || failed[0].Record.Progress.LastError != "GitHub answered 502" {
		t.Errorf("Failed = %+v, %v", failed, err)
	}
	Must(t, s.Retry(ctx, "failed"))
	WantValue(t, Claim(t, s, "failed"), "answer", "kept")
	wantTotal(t, s, "tokens", 1, 1201)
	wantWrites(t, s, 7, false, 1, time.Hour)
}
