package feature

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/draft/recall"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	maxOverlaps = 3
	// maxPending is about how many features of open pull requests are compared, and maxPendingEach of any one.
	maxPending, maxPendingEach = 50, 5
	// maxRequestedPulls is how many pull requests are read that the mirror lacks, each at a few requests.
	maxRequestedPulls = 2
)

// An Overlap is another feature that a new spec resembles.
type Overlap struct {
	Dir, URL string
	Pull     int // the open one that adds it; 0 if it is merged
	Why      string
}

// Overlaps returns the features, merged or in an open pull request, that the spec in dir of
// files is close to. They are only advice, so a failure is logged and gives none.
func (f *Finder) Overlaps(ctx context.Context, files fs.FS, dir string) []Overlap {
	overlaps, err := f.overlaps(ctx, files, dir)
	if err != nil {
		f.Job.Log.Warn("could not look for features that overlap", "error", err)
	}
	return overlaps
}

func (f *Finder) overlaps(ctx context.Context, files fs.FS, dir string) ([]Overlap, error) {
	text, err := subjectOf(files, dir)
	if err != nil {
		return nil, err
	}
	pending, err := f.pendingFeatures(ctx, dir, text)
	if err != nil {
		return nil, err
	}
	query := related.Query{Text: text, Feature: dir, Limit: maxOverlaps, Pending: map[string]string{}}
	for dir, p := range pending {
		query.Pending[dir] = p.text
	}
	index, err := related.Open(f.Default.Files)
	if err != nil {
		return nil, err
	}
	features, err := index.Features(ctx, query)
	var overlaps []Overlap
	for _, feature := range lists.Filter(features, func(feature related.Feature) bool { return feature.Overlaps }) {
		commit := f.Default.SHA
		p, open := pending[feature.Dir]
		if open {
			commit = p.pull.HeadSHA
		}
		overlaps = append(overlaps, Overlap{Dir: feature.Dir, URL: f.Job.Repo.At(commit).URL(feature.Dir, 0), Pull: p.pull.Number, Why: feature.Why})
	}
	return overlaps, err
}

// pendingFeature is one that an open pull request adds.
type pendingFeature struct {
	pull github.Pull
	text string
}

// pendingFeatures returns, by folder, what the newest open pull requests add, but for the feature in own.
func (f *Finder) pendingFeatures(ctx context.Context, own, about string) (map[string]pendingFeature, error) {
	heads, err := f.openHeads(ctx, own, about)
	if err != nil {
		return nil, err
	}
	merged, err := f.Default.Features()
	if err != nil {
		return nil, err
	}
	roots := strs.AppendNew([]string{f.Default.Policy.NewRoot()}, lists.Map(merged, path.Dir)...)
	pending := map[string]pendingFeature{}
	for _, head := range heads {
		if len(pending) >= maxPending {
			break
		}
		added, err := f.addedFolders(ctx, head.pull, head.files, roots)
		if err != nil {
			return nil, err
		}
		for _, dir := range lists.First(added, maxPendingEach) {
			// Of two that hold a feature, the older added it and the newer is built on that.
			if known, ok := pending[dir]; dir == own || ok && known.pull.Number < head.pull.Number {
				continue
			}
			text, err := subjectOf(head.files, dir)
			if err != nil {
				return nil, err
			}
			if text != "" {
				pending[dir] = pendingFeature{head.pull, text}
			}
		}
	}
	return pending, nil
}

type openHead struct {
	pull  github.Pull
	files *git.Tree
}

// openHeads returns the newest open pull requests that are cheap to read, the closest to a text
// first: those that the mirror has, and a few more whose marker names a new feature other than own.
func (f *Finder) openHeads(ctx context.Context, own, about string) ([]openHead, error) {
	pulls, err := f.GitHub.NewestOpenPulls(ctx)
	if err != nil {
		return nil, err
	}
	var heads []openHead
	requested := 0
	for _, pull := range closestTitlesFirst(pulls, about) {
		from := OriginOf(pull, f.Job.Login)
		addsSpec := from.Dir != "" && from.Dir != own && !f.Default.Has(from.Dir)
		files, err := f.mirrored(ctx, pull.HeadSHA)
		if err == nil && files == nil && addsSpec && requested < maxRequestedPulls {
			requested++
			files, err = f.GitHub.Tree(ctx, pull.HeadSHA)
		}
		if err != nil {
			return nil, err
		}
		if files != nil {
			heads = append(heads, openHead{pull, files})
		}
	}
	return heads, nil
}

// closestTitlesFirst sorts pull requests by how much of their titles a text has, and otherwise keeps their order.
func closestTitlesFirst(pulls []github.Pull, text string) []github.Pull {
	scores := map[int]float64{}
	for _, m := range similar.New(lists.Map(pulls, func(p github.Pull) string { return p.Title })).Rank(text) {
		scores[pulls[m.Doc].Number] = m.Score
	}
	return slices.SortedStableFunc(slices.Values(pulls), func(a, b github.Pull) int { return cmp.Compare(scores[b.Number], scores[a.Number]) })
}

// mirrored returns a commit's files if the mirror has them, and otherwise nil. It fetches nothing.
func (f *Finder) mirrored(ctx context.Context, commit string) (*git.Tree, error) {
	mirror := f.Default.Files.Repo()
	if mirror == nil {
		return nil, nil
	}
	has, err := mirror.Has(ctx, commit)
	if err != nil || !has {
		return nil, err
	}
	return mirror.Tree(ctx, commit)
}

// addedFolders returns the folders in roots that a pull request adds to the default branch.
// With no history to tell, only the one that its marker names counts.
func (f *Finder) addedFolders(ctx context.Context, pull github.Pull, head *git.Tree, roots []string) ([]string, error) {
	mirror := head.Repo()
	if mirror == nil {
		return []string{OriginOf(pull, f.Job.Login).Dir}, nil
	}
	var added []string
	for _, root := range roots {
		entries, err := head.ReadDir(root)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		for _, entry := range entries {
			if dir := path.Join(root, entry.Name()); entry.IsDir() && !f.Default.Has(dir) && f.Default.Policy.Includes(dir) {
				added = append(added, dir)
			}
		}
	}
	if len(added) == 0 {
		return nil, nil
	}
	// An old branch still has the features that the default branch has since archived or removed.
	base, err := mirror.MergeBase(ctx, f.Default.SHA, pull.HeadSHA)
	if errors.Is(err, git.ErrNoMergeBase) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	then, err := mirror.Tree(ctx, base)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(added, func(dir string) bool {
		_, err := then.Entry(dir)
		return err == nil
	}), nil
}

// subjectOf returns what the feature in dir is about, or "" if there is none.
func subjectOf(files fs.FS, dir string) (string, error) {
	feature, err := recall.ReadSpecs(files, dir)
	if err != nil {
		return "", err
	}
	return recall.Subject(feature), nil
}
