package handlers

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/server/registration"
)

func TestTheAppSubscribesToTheEventsThatAreFollowed(t *testing.T) {
	var subscribed []string
	for _, event := range registration.Events {
		subscribed = append(subscribed, event.Name)
	}
	if followed := slices.Sorted(maps.Keys(translators)); !slices.Equal(subscribed, followed) {
		t.Errorf("the App subscribes to %v, and %v are followed", subscribed, followed)
	}
}

// An action that is left out of the registration is not sent again when it is missed.
func TestTheRegistrationNamesTheActionsThatLeadToWork(t *testing.T) {
	const workForAnyEvent = `{"action": %q, "changes": {"body": {}}, "requested_action": {"identifier": "help"},
		"issue": {"body": "/help\n<!-- specbot:task specs/001-a T001 -->"}, "comment": {"body": "/help"}, "review": {"body": "/help"},
		"check_run": {"external_id": "1"}, "check_suite": {}}`
	actions := strings.Fields(`assigned checks_requested closed completed converted_to_draft created deleted destroyed dismissed edited
		labeled locked opened ready_for_review reopened requested requested_action rerequested review_requested submitted synchronize
		transferred unassigned unlabeled`)
	for event, translate := range translators {
		if event == "push" { // it has no actions
			continue
		}
		for _, action := range actions {
			body, err := decodePayload(fmt.Appendf(nil, workForAnyEvent, action))
			if err != nil {
				t.Fatal(err)
			}
			works := translate(&delivery{payload: body, isCommand: func(string) bool { return true }}) != nil
			if works != registration.Follows(event, action) {
				t.Errorf("%s %s leads to work: %v, but the registration says otherwise", event, action, works)
			}
		}
	}
}
