package trace

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

const maxMentions = 5000 // in one change

// evidence is how surely a change belongs to a feature.
type evidence int

const (
	byDoneTask evidence = iota + 1 // it changes a file that was once built for the feature
	byOpenTask
	byAuthor // a branch, an issue, a reference or the spec's own files say so
)

// pullFeature is a feature that the change concerns, with what is known of it so far.
type pullFeature struct {
	*Feature
	evidence evidence
	closes   map[string]int // issue numbers, by task

	deleted  bool
	before   *spec.Feature // of a touched feature; nil if it is new
	purposes purposes
}

// addFeature records that the change concerns the feature in dir, and why.
func (p *pull) addFeature(dir string, strength evidence, because string) *pullFeature {
	pf := p.concerned[dir]
	if pf == nil {
		pf = &pullFeature{Feature: &Feature{Feature: p.feature(dir)}, closes: map[string]int{}}
		p.concerned[dir] = pf
	}
	pf.evidence, pf.Because = max(pf.evidence, strength), strs.AppendNew(pf.Because, because)
	return pf
}

// addTouched adds a feature whose files are changed, and reads its version at the merge base.
func (p *pull) addTouched(touched check.Touched) {
	p.features[touched.Dir] = &spec.Feature{Dir: touched.Dir}
	if touched.Result != nil {
		p.features[touched.Dir] = touched.Result.Feature
	}
	pf := p.addFeature(touched.Dir, byAuthor, "its files change")
	pf.Touched, pf.deleted = true, touched.Result == nil
	if p.err != nil {
		return
	}
	base, err := p.Base()
	if err == nil {
		pf.before, err = readFeature(base, cmp.Or(touched.PreviousDir, touched.Dir))
	}
	p.fail(err)
}

// findFeatures works out which features the change concerns, from the surest
// evidence to the least, and follows its references.
func (p *pull) findFeatures(ctx context.Context) {
	p.fromBranch()
	p.fromIssues()
	p.fromFolderNames()
	stated := p.surestFeatures()
	p.collectMentions()
	for _, m := range p.mentions {
		if owners := p.owners(m); len(owners) == 1 && (m.Tagged || p.defining(m.Reference, owners) != nil) {
			p.addCited(owners[0], m)
		}
	}
	p.fromTasks()
	touched := p.surestFeatures()

	// The change's own commits wrote its references, but for those on lines that it only edits.
	opts := git.LogOptions{Not: p.MergeBase}
	if slices.ContainsFunc(p.mentions, func(m mention) bool { return m.quiet && m.file != "" && m.Feature == "" && m.looksLikeRequirement() }) {
		opts = git.LogOptions{Limit: maxHistory}
	}
	attribution{
		catalog: p.catalog, files: p.fsys, history: p.historyOf(ctx, p.catalog, opts),
		touched: func(*mention) []string { return touched },
		stated: func(m *mention) []string {
			if m.origin != nil && !slices.ContainsFunc(p.Commits, func(c git.Commit) bool { return c.SHA == m.origin.SHA }) {
				return nil
			}
			return stated
		},
	}.attribute(ctx, p.mentions)
	for _, m := range p.mentions {
		p.resolve(m)
	}
	for _, c := range p.citations {
		p.addCited(c.dir, c.mention)
	}
}

// addCited adds a feature that a mention leads to.
func (p *pull) addCited(dir string, m mention) {
	because := "changed code cites it"
	if m.file == "" {
		because = "the description or a commit cites it"
	}
	p.addFeature(dir, byAuthor, because)
}

// surestFeatures returns the features with the best evidence.
func (p *pull) surestFeatures() []string {
	var dirs []string
	best := byDoneTask
	for _, dir := range slices.Sorted(maps.Keys(p.concerned)) {
		switch strength := p.concerned[dir].evidence; {
		case strength > best:
			dirs, best = []string{dir}, strength
		case strength == best:
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

// fromBranch adds the feature that the branch is named after.
func (p *pull) fromBranch() {
	for segment := range strings.SplitSeq(strings.ToLower(p.Branch), "/") {
		var exact, likely []string
		for _, dir := range p.dirs() {
			if name := strings.ToLower(path.Base(dir)); name == segment {
				exact = append(exact, dir)
			} else if !spec.Archived(dir) && branchSuggests(segment, name) {
				likely = append(likely, dir)
			}
		}
		if exact != nil {
			likely = exact
		}
		if i := slices.IndexFunc(p.Files, p.mayCite); i >= 0 {
			likely = nearest(likely, p.Files[i].Path)
		}
		if len(likely) == 1 {
			p.addFeature(likely[0], byAuthor, "the branch is named after it")
		}
	}
}

// branchSuggests reports whether part of a branch's name points at a feature's folder.
// GitHub names a branch "123-fix-typo" after issue 123, so a number that is not
// padded needs one of the folder's words as well.
func branchSuggests(segment, folder string) bool {
	if strings.Contains(folder, "-") && strings.HasPrefix(segment, folder+"-") {
		return true
	}
	ours, theirs := words.Lower(folder), words.Lower(segment)
	if !spec.ParseFeatureName(folder).Numbered || len(theirs) == 0 || theirs[0] != ours[0] {
		return false
	}
	return segment[0] == '0' || slices.ContainsFunc(theirs[1:], func(word string) bool { return len(word) > 3 && slices.Contains(ours, word) })
}

// fromIssues adds the features whose task issues the change closes.
func (p *pull) fromIssues() {
	if p.Closes == nil || len(p.dirs()) == 0 {
		return
	}
	issues, err := p.Closes()
	p.fail(err)
	for _, issue := range issues {
		if slices.Contains(p.dirs(), issue.Dir) {
			pf := p.addFeature(issue.Dir, byAuthor, "the change closes a task's issue")
			for _, task := range issue.Tasks {
				pf.closes[task] = issue.Number
			}
		}
	}
}

// fromFolderNames adds the features whose folders the description names.
func (p *pull) fromFolderNames() {
	description := markdown.StripFencesAndQuotes(p.Description)
	for _, dir := range p.dirs() {
		_, after, found := strings.Cut(description, dir)
		if found && strings.Contains(dir, "/") && (after == "" || !isAlnum(after[0]) && after[0] != '-') {
			p.addFeature(dir, byAuthor, "the description names it")
		}
	}
}

// collectMentions reads the added lines, the description and the commit messages.
func (p *pull) collectMentions() {
	removed := map[string]bool{}
	for _, file := range p.Files {
		if !p.mayCite(file) {
			continue
		}
		added, gone := p.diff.scan(file)
		for _, ref := range added {
			p.mentions = append(p.mentions, mention{Reference: ref, file: file.Path})
		}
		for _, ref := range gone {
			removed[ref.String()] = true
		}
	}
	for i, m := range p.mentions {
		p.mentions[i].quiet = removed[m.String()]
	}
	p.collectMessage("the description", p.Description)
	for _, commit := range p.Commits {
		p.collectMessage(fmt.Sprintf("commit %.7s", commit.SHA), commit.Message)
	}
	if len(p.mentions) > maxMentions {
		p.mentions, p.mentionsCut = p.mentions[:maxMentions], true
		p.skip(fmt.Sprintf("the ids after the first %d", maxMentions))
	}
}

func (p *pull) collectMessage(name, text string) {
	for _, ref := range scanAs(repo.Code, "", markdown.StripFencesAndQuotes(text)) {
		// A message may speak of a ticket, or of a requirement that the change removes.
		quiet := !ref.isExplicit()
		for _, pf := range p.concerned {
			quiet = quiet || pf.before != nil && len(ref.In(pf.before)) > 0
		}
		p.mentions = append(p.mentions, mention{Reference: ref, message: name, quiet: quiet})
	}
}

// fromTasks adds the features whose tasks name a changed file.
func (p *pull) fromTasks() {
	if !slices.ContainsFunc(p.Files, p.mayCite) {
		return
	}
	for _, dir := range p.dirs() {
		isChanged := func(name string) bool { return len(p.changedAs(dir, name)) > 0 }
		switch {
		case spec.Archived(dir):
		case p.concerned[dir] == nil && p.Partial:
			p.skip(otherFeatures)
		case p.namesAny(dir, isChanged):
			p.addByTasks(p.feature(dir))
		}
	}
}

// addByTasks adds a feature if an open task, or a done one that cites a requirement, names a changed file.
func (p *pull) addByTasks(f *spec.Feature) {
	const because = "its tasks name changed files"
	if p.namesChangedFile(f, func(task spec.Task) bool { return !task.Done }) {
		p.addFeature(f.Dir, byOpenTask, because)
	} else if p.namesChangedFile(f, func(task spec.Task) bool { return len(task.Cites) > 0 }) {
		p.addFeature(f.Dir, byDoneTask, because)
	}
}

func (p *pull) namesChangedFile(f *spec.Feature, counts func(spec.Task) bool) bool {
	return slices.ContainsFunc(f.Tasks, func(task spec.Task) bool {
		return !task.Retired && counts(task) && len(p.changedWork(f.Dir, task)) > 0
	})
}
