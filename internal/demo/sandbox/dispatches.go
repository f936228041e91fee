package sandbox

import (
	"cmp"
	"encoding/json"
	"slices"
)

const (
	maxDispatchType       = 100
	maxDispatchProperties = 10
	maxDispatchBytes      = 64 << 10
)

// Dispatch is a repository_dispatch that the App sent.
type Dispatch struct {
	EventType string          `json:"event_type"`
	Payload   json.RawMessage `json:"client_payload"`
}

// Dispatches lists them, oldest first.
func (r *Repo) Dispatches() []Dispatch {
	return locked(r.s, func() []Dispatch { return slices.Clone(r.dispatches) })
}

func createDispatch(c *call, d Dispatch) (reply, error) {
	var properties map[string]json.RawMessage
	if d.Payload != nil && json.Unmarshal(d.Payload, &properties) != nil || len(properties) > maxDispatchProperties {
		return reply{}, unprocessable("client_payload must be an object with no more than %d properties", maxDispatchProperties)
	}
	err := cmp.Or(checkText("Dispatch", "event_type", d.EventType, maxDispatchType), checkBytes("client_payload", string(d.Payload), maxDispatchBytes))
	if err != nil {
		return reply{}, err
	}
	c.repo.dispatches = append(c.repo.dispatches, d)
	return noContent()
}
