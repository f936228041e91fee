package feature

import (
	"errors"
	"testing"

	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/github"
)

const (
	loans, holds = "specs/001-loans", "specs/012-holds"
	webHolds     = "web/specs/012-holds"
)

func named(name string) Wanted { return Wanted{Given: true, Name: name} }

// outcome is the chosen folder, or else the reason why there is none.
func outcome(dir string, err error) string {
	if e, ok := errors.AsType[*usererr.Error](err); ok {
		return string(e.Reason)
	}
	return dir
}

func TestChoosingAmongAPullRequestsFeatures(t *testing.T) {
	both := []string{loans, holds}
	for name, tt := range map[string]struct {
		wanted      Wanted
		dirs, hints []string
		want        string
	}{
		"the only one":         {Wanted{}, []string{loans}, []string{holds}, loans},
		"by its origin":        {Wanted{}, both, []string{holds, "001-loans"}, holds},
		"by its branch":        {Wanted{}, both, []string{"", "001-loans"}, loans},
		"a hint must be exact": {Wanted{}, both, []string{"loans"}, string(usererr.SeveralInPull)},
		"a name beats a hint":  {named("12"), both, []string{loans}, holds},
		"a name that is wrong": {named("fines"), []string{loans}, nil, string(usererr.NotInPull)},
		"a name that fits two": {named("holds"), []string{holds, webHolds}, []string{holds}, string(usererr.SeveralInPull)},
	} {
		if got := outcome(tt.wanted.InPull(tt.dirs, tt.hints...)); got != tt.want {
			t.Errorf("%s: got %q, want %q", name, got, tt.want)
		}
	}
}

func TestNamingAFeature(t *testing.T) {
	dirs := []string{loans, holds, webHolds, "specs/002-3d-printing", "specs/20260102-093000-fines"}
	for name, want := range map[string]string{
		"1": loans, "001": loans, "loans": loans, "Loans": loans, "001-loans": loans, "specs/001-loans/": loans,
		webHolds: webHolds, "3d-printing": dirs[3], "20260102-093000": dirs[4],
		"012-holds": string(usererr.SeveralOnDefault), "loan": string(usererr.NotOnDefault), "": string(usererr.NotOnDefault),
	} {
		if got := outcome(named(name).OnDefault(dirs)); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

func TestLocatingAThreadsFeature(t *testing.T) {
	open, merged, closed := github.Pull{Number: 2, Open: true}, github.Pull{Number: 2, Merged: true}, github.Pull{Number: 2}
	for name, tt := range map[string]struct {
		threadFacts threadFacts
		wanted      Wanted
		want        source
	}{
		"a new issue":                     {threadFacts{}, Wanted{}, nowhere},
		"an open pull request":            {threadFacts{pull: open, filed: holds}, Wanted{}, openPull},
		"a merged one":                    {threadFacts{pull: merged, filed: holds}, Wanted{}, mergedPull},
		"a closed one":                    {threadFacts{pull: closed}, Wanted{}, abandonedPull},
		"an issue with tasks under it":    {threadFacts{pull: closed, filed: holds}, Wanted{}, defaultBranch},
		"unless another feature is named": {threadFacts{filed: holds}, named("loans"), nowhere},
		"a task on a pull request":        {threadFacts{task: true, pull: open, merged: true}, Wanted{}, taskPull},
		"a task after the merge":          {threadFacts{task: true, pull: merged}, Wanted{}, defaultBranch},
		"a task with no pull request":     {threadFacts{task: true}, Wanted{}, defaultBranch},
		"an abandoned task":               {threadFacts{task: true, pull: closed}, Wanted{}, abandonedPull},
		"whose feature was merged anyway": {threadFacts{task: true, pull: closed, merged: true}, Wanted{}, defaultBranch},
	} {
		if got, _ := tt.threadFacts.locate(tt.wanted); got != tt.want {
			t.Errorf("%s: got source %d, want %d", name, got, tt.want)
		}
	}
}

func TestHasSlug(t *testing.T) {
	for name, want := range map[string]bool{
		"012-3d-print": true, "20260102-093000-3d-print": true, "3d-print": false, "012-fast-3d-print": false, "ana/012-3d-print": false,
	} {
		if HasSlug(name, "3d-print") != want {
			t.Errorf("%s: want %t", name, want)
		}
	}
	if !HasSlug("1000-24-07-support", "24-07-support") {
		t.Error("a number and a slug were taken for a date")
	}
}
