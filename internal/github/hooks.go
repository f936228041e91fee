package github

import (
	"cmp"
	"context"
	"fmt"
	"time"

	gh "github.com/google/go-github/v60/github"
)

// HookConfig is where GitHub sends the App's webhooks.
type HookConfig struct {
	URL       string
	HasSecret bool
}

// HookConfig reads the App's webhook settings.
func (a *App) HookConfig(ctx context.Context) (HookConfig, error) {
	// Not go-github's type, which fails when insecure_ssl is a number, as it may be.
	var hook struct {
		URL    string `json:"url"`
		Secret string `json:"secret"`
	}
	err := a.self.do(ctx, get("reading the App's webhook settings", "app/hook/config"), &hook)
	return HookConfig{URL: hook.URL, HasSecret: hook.Secret != ""}, err
}

// Delivery is one attempt to send a webhook. Attempts at the same event share a GUID.
type Delivery struct {
	ID            int64
	GUID          string
	Event, Action string
	StatusCode    int // 0 when the bot never answered
	At            time.Time
}

// Deliveries lists the attempts made since a time, newest first, whether they failed or not.
func (a *App) Deliveries(ctx context.Context, since time.Time) ([]Delivery, error) {
	var all []Delivery
	err := pages(ctx, a.self, get("listing webhook deliveries", "app/hook/deliveries"), func(page []*gh.HookDelivery) bool {
		for _, d := range page {
			if !d.GetDeliveredAt().Before(since) {
				all = append(all, Delivery{
					ID: d.GetID(), GUID: d.GetGUID(), Event: d.GetEvent(), Action: d.GetAction(),
					StatusCode: d.GetStatusCode(), At: d.GetDeliveredAt().Time,
				})
			}
		}
		return len(page) == 0 || !page[len(page)-1].GetDeliveredAt().Before(since)
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}

// DeliverySubject reads a delivery's payload, and returns what it is about: "owner/name#7" for an
// issue or a pull request, "owner/name" for the repository, or "" for neither.
func (a *App) DeliverySubject(ctx context.Context, id int64) (string, error) {
	type thread struct {
		Number int `json:"number"`
	}
	var delivery struct {
		Request struct {
			Payload struct {
				Repository struct {
					FullName string `json:"full_name"`
				} `json:"repository"`
				Issue thread `json:"issue"`
				Pull  thread `json:"pull_request"`
			} `json:"payload"`
		} `json:"request"`
	}
	if err := a.self.do(ctx, get("reading a webhook delivery", fmt.Sprintf("app/hook/deliveries/%d", id)), &delivery); err != nil {
		return "", err
	}
	p := delivery.Request.Payload
	if number := cmp.Or(p.Issue.Number, p.Pull.Number); number != 0 {
		return fmt.Sprintf("%s#%d", p.Repository.FullName, number), nil
	}
	return p.Repository.FullName, nil
}

// Redeliver asks GitHub to send a delivery again.
func (a *App) Redeliver(ctx context.Context, id int64) error {
	return a.self.do(ctx, post("asking for a redelivery", fmt.Sprintf("app/hook/deliveries/%d/attempts", id), nil), nil)
}
