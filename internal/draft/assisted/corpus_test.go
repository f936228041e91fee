package assisted_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/spec"
)

const corpus = "../../../../shared/corpus"

// parrot answers every prompt with one text.
type parrot string

func (parrot) Name() string { return "parrot" }

func (p parrot) Complete(context.Context, model.Prompt) (model.Answer, error) {
	return model.Answer{Text: string(p)}, nil
}

var wholeCorpus = flag.Bool("corpus", false, "use every repository in the reference corpus, not one in six")

// eachRealFeature visits features in the reference corpus that have a spec.
func eachRealFeature(t *testing.T, visit func(name string, req draft.Request, f *spec.Feature)) {
	t.Helper()
	repos, err := os.ReadDir(corpus)
	if err != nil {
		t.Skip("the reference corpus is not in ../shared")
	}
	for i, repo := range repos {
		if !repo.IsDir() || i%6 != 0 && !*wholeCorpus {
			continue
		}
		fsys := os.DirFS(corpus + "/" + repo.Name())
		for _, dir := range must(spec.Discover(fsys, "."))(t) {
			if f := must(spec.Read(fsys, dir))(t); len(f.Specs) > 0 && len(f.Problems) == 0 {
				visit(repo.Name()+"/"+dir, draft.Request{Repo: fsys, Dir: dir, Guidance: "look it over"}, f)
			}
		}
	}
}

func TestRealFilesRepeatedByTheModelStayAsTheyAre(t *testing.T) {
	eachRealFeature(t, func(name string, req draft.Request, f *spec.Feature) {
		for _, doc := range f.Documents() {
			result, err := assisted.New(parrot(doc.Text)).Revise(t.Context(), req, assisted.Comment{File: doc.Path})
			if err != nil || len(result.Files) > 0 {
				t.Errorf("%s: %s: %d files changed, %v, %v", name, doc.Path, len(result.Files), result.Notes, err)
			}
		}
	})
}

func TestRealFilesRenumberedByTheModelGetTheirIDsBack(t *testing.T) {
	numbered := regexp.MustCompile(`\b(FR-|T)(\d{3})\b`)
	restored, refused := 0, 0
	eachRealFeature(t, func(name string, req draft.Request, f *spec.Feature) {
		for _, doc := range []*spec.Document{f.Specs[0], f.TaskList} {
			if doc == nil || f.Format != spec.SpecKit {
				continue
			}
			shifted := numbered.ReplaceAllStringFunc(doc.Text, func(id string) string {
				m := numbered.FindStringSubmatch(id)
				if (m[1] == "T") != (doc == f.TaskList) {
					return id
				}
				return fmt.Sprintf("%s%03d", m[1], must(strconv.Atoi(m[2]))(t)+1)
			})
			if shifted == doc.Text {
				continue
			}
			result, err := assisted.New(parrot(strings.NewReplacer("[x]", "[ ]", "[X]", "[ ]").Replace(shifted))).Revise(t.Context(), req, assisted.Comment{File: doc.Path})
			if err != nil {
				refused++
				t.Log(name, doc.Path, err)
				continue
			}
			restored++
			if got, want := identities(must(spec.Read(req.Overlay(result.Files), req.Dir))(t)), identities(f); got != want {
				t.Errorf("%s: %s", name, doc.Path)
				same(t, got, want)
			}
		}
	})
	t.Logf("%d restored, %d refused", restored, refused)
	if refused*10 > restored {
		t.Errorf("%d restored, %d refused", restored, refused)
	}
}

// identities lists each requirement and task in order, with its state.
func identities(f *spec.Feature) string {
	var list strings.Builder
	for _, r := range f.Requirements {
		fmt.Fprintln(&list, r.ID, r.Retired)
	}
	for _, task := range f.Tasks {
		fmt.Fprintln(&list, task.ID, task.Retired, task.Done)
	}
	return list.String()
}
