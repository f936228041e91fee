package handlers

import (
	"net/http"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestLostAccessIsPassedOn(t *testing.T) {
	const rest = `"installation": {"id": 7}, "repository": {"id": 3}, "repositories_removed": [{"id": 1}, {"id": 2}]}`
	for _, c := range []struct {
		event, action, secret string
		want                  []LostAccess
	}{
		{"installation", "deleted", testSecret, []LostAccess{{Installation: 7}}},
		{"installation", "suspend", testSecret, []LostAccess{{Installation: 7}}},
		{"installation_repositories", "removed", testSecret, []LostAccess{{Repositories: []int64{1, 2}}}},
		{"repository", "deleted", testSecret, []LostAccess{{Repositories: []int64{3}}}},
		{"repository", "transferred", testSecret, []LostAccess{{Repositories: []int64{3}}}},
		{"repository", "renamed", testSecret, nil},
		{"installation", "unsuspend", testSecret, nil},
		{"label", "deleted", testSecret, nil},
		{"installation", "deleted", "another secret", nil},
	} {
		b, body := newBot(), `{"action": "`+c.action+`", `+rest
		answer := b.answer(webhookRequest(c.event, body, "X-Hub-Signature-256", sign(c.secret, body)))
		if diff := cmp.Diff(c.want, b.lost); diff != "" || len(b.stored) > 0 || (answer.Code == http.StatusAccepted) != (c.secret == testSecret) {
			t.Errorf("%s %s was answered %d and stored %d jobs (-want +got):\n%s", c.event, c.action, answer.Code, len(b.stored), diff)
		}
	}
}
