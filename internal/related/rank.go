package related

import (
	"cmp"
	"context"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A signal is one kind of evidence that the work will change a file.
type signal int

// The signals come in the order of how directly they tie a file to the text.
const (
	named       signal = iota // the text gives its path, or its folder's
	tests                     // it is named as the test of one of the best files
	declares                  // it declares a name that the text spells out
	inFileName                // its name has the text's words
	sharedWords               // so has its content
	sharedPairs               // its identifiers have words that are side by side in the text
	inFeatures                // similar features changed it
	inCommits                 // commits with similar subjects changed it
	together                  // it changes with the best files
	inFolder                  // its folders' names have the text's words
	active                    // it is edited often, and lately
	signalCount
)

// weights were fitted to what real features changed, and rounded; docs/performance.md
// has the method. That of tests is unmeasured.
var weights = [signalCount]float64{
	named: 1.8, tests: 3, declares: 1, inFileName: 1, sharedWords: 3, sharedPairs: 2,
	inFeatures: 1.4, inCommits: 1, together: 0.5, inFolder: 0.9, active: 0.8,
}

const (
	sidePenalty   = 0.8 // for scripts, examples and the like
	depthPenalty  = 0.6 // for the logarithm of how much deeper a file lies than the shallowest
	markupPenalty = 2.5 // pages and styles repeat a feature's words more than they change for it
	// leaders is how many of the best files draw others after them.
	leaders = 10
	// likelyWithin is how far behind the best score a likely file may be.
	likelyWithin = 2.5
)

// A candidate is a source file and its evidence.
type candidate struct {
	path    string
	signals [signalCount]float64
	credits [signalCount]float32 // what each signal adds to the score
	score   float64

	hits   []hit
	length float64 // in words

	// What an explanation cites.
	mention     string
	feature     *feature
	commit      citedCommit
	subject     *candidate // of a test
	recentEdits int
}

func byPath(a, b *candidate) int { return strings.Compare(a.path, b.path) }

// A ranking is the work on one query.
type ranking struct {
	*Index
	text       *query
	candidates []*candidate
	byPath     map[string]*candidate
	corpus     corpus
	commits    []commit
}

func newRanking(x *Index, text *query, files []string) *ranking {
	r := &ranking{Index: x, text: text, byPath: make(map[string]*candidate, len(files))}
	r.candidates = lists.Map(files, func(file string) *candidate {
		r.byPath[file] = &candidate{path: file}
		return r.byPath[file]
	})
	return r
}

// turns lets one ranking run at a time. Each reads on several cores already, and
// holds some tens of MiB for a very large repository.
var turns = make(chan struct{}, 1)

// Rank returns the source files that the work described by a text will most
// likely change, their tests, and the earlier features most like it.
func (x *Index) Rank(ctx context.Context, q Query) (Result, error) {
	select {
	case turns <- struct{}{}:
		defer func() { <-turns }()
	case <-ctx.Done():
		return Result{}, ctx.Err()
	}
	r := newRanking(x, newQuery(q.Text), lists.Filter(x.survey.Files, x.isCandidate))
	features, err := x.similarFeatures(ctx, q, r.text)
	if err != nil {
		return Result{}, err
	}
	if err := r.gatherEvidence(ctx, features); err != nil {
		return Result{}, err
	}
	result := Result{Others: r.scoreMentions(q.Feature), NamesOnly: x.NamesOnly()}
	result.Features = describeFeatures(lists.First(features, q.limit()), r.text)
	if !slices.ContainsFunc(r.candidates, (*candidate).hasTie) {
		return result, nil
	}

	code, testFiles := r.split(path.Clean(q.Under))
	best := lists.First(rank(code), leaders)
	scoreTogether(r.commits, best)
	scoreTests(testFiles, best)
	if len(best) > 0 {
		// The best file draws the others, and must not be overtaken for that.
		best[0].signals[together] = largest(code, together)
	}
	code = rank(code)
	result.Files, result.Tests = r.describe(code, code, q.limit()), r.describe(rank(testFiles), code, q.limit())
	return result, nil
}

// isCandidate reports whether a file is source code, and not a sketch among a feature's documents.
func (x *Index) isCandidate(file string) bool {
	if !x.survey.IsSource(file) {
		return false
	}
	for dir := path.Dir(file); strings.Contains(dir, "specs/"); dir = path.Dir(dir) {
		if x.survey.Has(dir + "/spec.md") {
			return false
		}
	}
	return true
}

func (r *ranking) gatherEvidence(ctx context.Context, features []*feature) (err error) {
	r.commits, err = r.readCommits(ctx, features)
	if err != nil {
		return err
	}
	scoreActivity(r.commits)
	r.scoreSubjects(r.commits)
	r.scorePaths()
	if err := r.scoreFeatures(ctx, features, r.commits); err != nil {
		return err
	}
	return r.scoreContent(ctx)
}

// hasTie reports whether any evidence for a file comes from the text.
func (c *candidate) hasTie() bool {
	return slices.ContainsFunc(c.signals[:together], func(value float64) bool { return value > 0 }) || c.signals[inFolder] > 0
}

// hasCloseTie is hasTie without the evidence that is too weak to stand alone.
func (c *candidate) hasCloseTie() bool {
	const closeLikeness = 0.25
	return slices.ContainsFunc(c.signals[:inFeatures], func(value float64) bool { return value > 0 }) ||
		c.feature != nil && c.feature.likeness >= closeLikeness
}

// split returns the candidates that are under a folder or named, with the tests apart.
func (r *ranking) split(under string) (code, testFiles []*candidate) {
	for _, c := range r.candidates {
		switch {
		case !repo.Within(under, c.path) && c.signals[named] < 1:
		case r.survey.IsTest(c.path):
			testFiles = append(testFiles, c)
		default:
			code = append(code, c)
		}
	}
	return code, testFiles
}

// scoreTests credits the tests that are named after one of the best files.
func scoreTests(testFiles, best []*candidate) {
	for _, test := range testFiles {
		if subject, ok := lists.Find(best, func(c *candidate) bool { return survey.MayTest(test.path, c.path) }); ok && best[0].score > 0 {
			test.signals[tests], test.subject = max(0, subject.score/best[0].score), subject
		}
	}
}

// rank scores files against one another, and returns them with the best first.
func rank(files []*candidate) []*candidate {
	var tops [signalCount]float64
	for s := range signalCount {
		tops[s] = largest(files, s)
	}
	shallowest := math.Inf(1)
	for _, c := range files {
		shallowest = min(shallowest, c.depth())
	}
	for _, c := range files {
		c.score = -penalty(c) - depthPenalty*math.Log(c.depth()/shallowest)
		for s := range signalCount {
			credit := weights[s] * s.strength(c.signals[s], tops[s])
			c.credits[s], c.score = float32(credit), c.score+credit
		}
	}
	return slices.SortedFunc(slices.Values(files), func(a, b *candidate) int {
		if a.score == b.score {
			return byPath(a, b)
		}
		return cmp.Compare(b.score, a.score)
	})
}

func (c *candidate) depth() float64 { return float64(strings.Count(c.path, "/") + 1) }

func largest(files []*candidate, s signal) (top float64) {
	for _, c := range files {
		top = max(top, c.signals[s])
	}
	return top
}

// strength puts a signal's value on a scale from 0 to about 1, given the largest that any file has.
func (s signal) strength(value, top float64) float64 {
	switch {
	case value == 0, s == named, s == tests, s == inFolder:
		return value
	case s == declares:
		// An issue spells out a name or two, and each matters. A spec spells out dozens.
		return math.Log1p(value / max(1, top))
	}
	return math.Sqrt(min(1, value/top))
}

var sideFolders = strs.SetOf("script scripts tools doc docs bench benches benchmark benchmarks")

func penalty(c *candidate) float64 {
	if survey.IsMarkup(c.path) {
		return markupPenalty - c.signals[named]
	}
	for folder := range strings.SplitSeq(path.Dir(c.path), "/") {
		if sideFolders[folder] {
			return sidePenalty
		}
	}
	if survey.IsAuxiliary(c.path) {
		return sidePenalty
	}
	return 0
}

// describe returns the first of ranked that have a reason to give. code is the ranked source files.
func (r *ranking) describe(ranked, code []*candidate, limit int) []File {
	// fullScore is about what a file gets that leads in every signal.
	const fullScore = 15
	var files []File
	for _, c := range ranked {
		if len(files) == limit {
			break
		}
		why := r.why(c, lists.First(code, leaders))
		if why == "" {
			continue
		}
		isNamed := c.signals[named] == 1
		files = append(files, File{
			Path: c.path, Score: min(1, max(0.01, c.score/fullScore)), Why: why, Named: isNamed,
			Likely: isNamed || c.hasCloseTie() && c.score >= ranked[0].score-likelyWithin,
		})
	}
	return files
}
