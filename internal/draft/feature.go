package draft

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Feature reads the feature, and returns an empty one if its folder holds none. A spec,
// plan or task list that cannot be read is a Refusal.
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
			return nil, unreadable(problem)
		}
	}
	return f, nil
}

// Specified is [Request.Feature], but refuses a feature that has no spec.
func (r Request) Specified() (*spec.Feature, error) {
	f, err := r.Feature()
	if err == nil && len(f.Specs) == 0 {
		return nil, Refusal(r.Dir + " has no spec yet. Run /specify first.")
	}
	return f, err
}

// Unspecified is [Request.Feature], but refuses a feature that has a spec already.
func (r Request) Unspecified() (*spec.Feature, error) {
	f, err := r.Feature()
	if err == nil && len(f.Specs) > 0 {
		return nil, Refusal(r.Dir + " has a spec already. Change it with /revise.")
	}
	return f, err
}

// RefuseUnreadable turns a *spec.UnreadableError into a Refusal, and returns any other
// error as it is.
func RefuseUnreadable(err error) error {
	if bad, ok := errors.AsType[*spec.UnreadableError](err); ok {
		return unreadable(bad.Problem)
	}
	return err
}

func unreadable(p spec.Problem) Refusal {
	return Refusal(fmt.Sprintf("%s cannot be read: %s. %s", p.File, strings.TrimSuffix(p.Cause, "."), p.Fix))
}

// Tool returns the name of the tool whose format a feature is in.
func Tool(f *spec.Feature) string {
	return map[spec.Format]string{spec.SpecKit: "Spec Kit", spec.Kiro: "Kiro", spec.OpenSpec: "OpenSpec"}[f.Format]
}

var reservedName = lazy.MustCompile(`(?i)^(spec|plan|tasks|design|requirements|bugfix|proposal|agents|claude|gemini)\.md$`)

// Reserved reports whether a file's name means something to spec tools or coding agents,
// as plan.md and AGENTS.md do.
func Reserved(file string) bool { return reservedName.MatchString(path.Base(file)) }
