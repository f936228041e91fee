package draft

import (
	"errors"
	"fmt"
	"io/fs"
	"path"

	"github.com/specbot-dev/specbot/internal/spec"
)

// Feature reads the feature as it stands, which is empty if its folder holds
// none. A spec, plan or task list that cannot be read is a Refusal.
func (r Request) Feature() (*spec.Feature, error) {
	f, err := spec.Read(r.Repo, r.Dir)
	switch {
	case errors.Is(err, spec.ErrNoFeature), errors.Is(err, fs.ErrNotExist):
		return &spec.Feature{Dir: r.Dir, Format: spec.SpecKit}, nil
	case err != nil:
		return nil, fmt.Errorf("reading %s: %w", r.Dir, err)
	}
	for _, problem := range f.Problems {
		if path.Dir(problem.File) == f.Dir { // a checklist does not stop a draft
			return nil, Unreadable(problem)
		}
	}
	return f, nil
}

// Specified is Feature for the commands that start from a spec.
func (r Request) Specified() (*spec.Feature, error) {
	f, err := r.Feature()
	if err == nil && len(f.Specs) == 0 {
		return nil, Refusal(r.Dir + " has no spec yet. Run /specify first.")
	}
	return f, err
}

// Unreadable refuses to work on a file that has a problem.
func Unreadable(p spec.Problem) Refusal {
	return Refusal(fmt.Sprintf("%s cannot be read: %s. %s", p.File, p.Cause, p.Fix))
}
