package coverage

import (
	"flag"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var repositories = flag.String("repositories", "", "a folder of checkouts whose task lists cite requirements")

const (
	sampleSize = 12 // features of a repository, and requirements of a feature
	// A task that cites more than this is a sweep, such as "check everything", and is
	// not enough to make a label.
	mostCited = 6
)

// TestGuessesAgainstCitations hides the citations in real task lists, and reports how well
// the guesses find them again. Authors do not cite on every task that serves a
// requirement, so a guess that counts as wrong may be right, and a gap may be none.
func TestGuessesAgainstCitations(t *testing.T) {
	if *repositories == "" {
		t.Skip("it needs -repositories")
	}
	checkouts, err := filepath.Glob(filepath.Join(*repositories, "*"))
	if err != nil {
		t.Fatal(err)
	}
	tallies := map[spec.Format]tally{}
	for _, checkout := range checkouts {
		random := rand.New(rand.NewPCG(1, 1))
		for _, f := range sampleOf(random, citingFeatures(t, checkout)) {
			sum := tallies[f.Format]
			sum.add(f, sampleOf(random, labelled(f)))
			tallies[f.Format] = sum
		}
	}
	if len(tallies) == 0 {
		t.Fatalf("no task list in %s cites requirements", *repositories)
	}
	for _, format := range slices.Sorted(maps.Keys(tallies)) {
		sum := tallies[format]
		share := func(n int) float64 { return 100 * float64(n) / float64(sum.requirements) }
		t.Logf("%s, %d requirements of %d features: first task right %.1f%%, false gaps %.1f%%, gaps found %.1f%%",
			format, sum.requirements, sum.features, share(sum.firstRight), share(sum.falseGaps), share(sum.gapsFound))
	}
}

func sampleOf[T any](random *rand.Rand, items []T) []T {
	random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return lists.First(items, sampleSize)
}

func citingFeatures(t *testing.T, checkout string) []*spec.Feature {
	t.Helper()
	fsys := os.DirFS(checkout)
	dirs, err := spec.Discover(fsys, ".")
	if err != nil {
		t.Fatal(err)
	}
	var features []*spec.Feature
	for _, dir := range dirs {
		f, err := spec.Read(fsys, dir)
		if err != nil {
			t.Fatal(err)
		}
		if len(labelled(f)) >= 3 {
			features = append(features, f)
		}
	}
	return features
}

// labelled returns the positions of the requirements whose tasks are known.
func labelled(f *spec.Feature) []int {
	var positions []int
	for i, req := range f.Requirements {
		if !req.Retired && slices.ContainsFunc(f.Tasks, func(t spec.Task) bool {
			return !t.Retired && len(t.Cites) <= mostCited && slices.Contains(t.Cites, req.ID)
		}) {
			positions = append(positions, i)
		}
	}
	return positions
}

type tally struct{ features, requirements, firstRight, falseGaps, gapsFound int }

func (sum *tally) add(f *spec.Feature, requirements []int) {
	sum.features++
	guessed := Of(uncited(f, f.Tasks))
	for _, i := range requirements {
		serves := func(t spec.Task) bool { return slices.Contains(t.Cites, f.Requirements[i].ID) }
		sum.requirements++
		if likely := guessed.Requirements[i].Likely; len(likely) == 0 {
			sum.falseGaps++
		} else if slices.ContainsFunc(f.Tasks, func(t spec.Task) bool { return serves(t) && Name(t) == likely[0].Task }) {
			sum.firstRight++
		}
		if Of(uncited(f, slices.DeleteFunc(slices.Clone(f.Tasks), serves))).Requirements[i].State != Likely {
			sum.gapsFound++
		}
	}
}

var kiroCitation = regexp.MustCompile(`(?i)(?:requirements?|需求|要件)\W*\d.*`)

// uncited returns f with the given tasks, less every sign of what they cite.
func uncited(f *spec.Feature, tasks []spec.Task) *spec.Feature {
	strip := func(text string) string {
		return spec.ReplaceIDs(kiroCitation.ReplaceAllString(text, ""), func(id spec.ID) string {
			if spec.IsRequirementFamily(id.Family) {
				return ""
			}
			return id.Text
		})
	}
	stripped := *f
	stripped.Tasks = lists.Map(tasks, func(t spec.Task) spec.Task {
		t.Cites, t.Text, t.Title, t.Phase = nil, strip(t.Text), strip(t.Title), strip(t.Phase)
		if f.Format == spec.Kiro { // there a task has the stories of what it cites
			t.Stories = nil
		}
		return t
	})
	return &stripped
}
