package redeliver

import (
	"net/http"
	"slices"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/server/registration"
)

// Missed returns the last attempt at each event that could lead to work and never got through,
// oldest event first. attempts are as GitHub lists them, newest first.
func Missed(attempts []github.Delivery) []github.Delivery {
	var order []string
	last, arrived := map[string]github.Delivery{}, map[string]bool{}
	for _, attempt := range slices.Backward(attempts) {
		if !registration.Follows(attempt.Event, attempt.Action) {
			continue
		}
		if _, seen := last[attempt.GUID]; !seen {
			order = append(order, attempt.GUID)
		}
		last[attempt.GUID] = attempt
		if attempt.StatusCode >= http.StatusOK && attempt.StatusCode < http.StatusMultipleChoices {
			arrived[attempt.GUID] = true
		}
	}
	var missed []github.Delivery
	for _, guid := range order {
		if !arrived[guid] {
			missed = append(missed, last[guid])
		}
	}
	return missed
}

// refusedByBot reports whether the bot itself gave the status, and so would give it again. Other
// 4xx come from a proxy: a tunnel or an ingress with nothing behind it answers 404.
func refusedByBot(status int) bool {
	return status == http.StatusBadRequest || status == http.StatusUnauthorized || status == http.StatusRequestEntityTooLarge
}
