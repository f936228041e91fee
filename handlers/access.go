package handlers

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// LostAccess is GitHub's word that the App can no longer read some repositories.
type LostAccess struct {
	// Installation is set if all of its repositories are lost. The payload's list of them may be incomplete.
	Installation int64
	Repositories []int64 // by id
}

// accessActions are the actions of each event that take access away. Every App gets the first two events,
// and the third only if it subscribes.
var accessActions = map[string][]string{
	"installation":              {"deleted", "suspend"},
	"installation_repositories": {"removed"},
	"repository":                {"deleted", "transferred"},
}

// lostAccess returns what a delivery takes away from the App, or nil. It makes no job, which
// any replica might take: each replica has mirrors of its own.
func lostAccess(event string, data []byte) *LostAccess {
	if accessActions[event] == nil {
		return nil
	}
	p, err := decodePayload(data)
	if err != nil || p.Installation == nil || !slices.Contains(accessActions[event], p.Action) {
		return nil
	}
	switch event {
	case "installation":
		return &LostAccess{Installation: p.Installation.ID}
	case "installation_repositories":
		return &LostAccess{Repositories: lists.Map(p.Removed, func(r repository) int64 { return r.ID })}
	}
	return &LostAccess{Repositories: []int64{p.Repository.ID}}
}
