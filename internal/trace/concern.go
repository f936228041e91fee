package trace

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

const maxMentions = 5000 // in one change

// findFeatures works out which features the change concerns, from the surest
// evidence to the least, and follows its references.
func (p *pull) findFeatures() {
	p.fromBranch()
	p.fromIssues()
	p.fromFolderNames()
	p.collectMentions()
	inFile := map[string][]string{}
	for _, m := range p.mentions {
		if m.Feature != "" {
			p.follow(m, p.inPlay())
		}
		for _, dir := range p.owners(m) {
			inFile[m.file] = strs.AppendNew(inFile[m.file], dir)
		}
	}
	followBare := func(worded bool) {
		inPlay := p.inPlay()
		for _, m := range p.mentions {
			if m.Feature != "" || isWorded(m.ID) != worded {
				continue
			}
			if own := inFile[m.file]; len(own) > 0 {
				p.follow(m, own)
			} else {
				p.follow(m, inPlay)
			}
		}
	}
	followBare(true)
	p.fromTasks()
	followBare(false)
}

// follow resolves a mention, and takes in the features that it leads to.
func (p *pull) follow(m mention, inPlay []string) {
	known := len(p.citations)
	p.resolve(m, inPlay)
	because := "changed code cites it"
	if m.file == "" {
		because = "the description or a commit cites it"
	}
	for _, c := range p.citations[known:] {
		p.concern(c.dir, byAuthor, because)
	}
	if owners := p.owners(m); m.Tagged && len(owners) == 1 {
		p.concern(owners[0], byAuthor, because)
	}
}

// inPlay returns the features with the best evidence.
func (p *pull) inPlay() []string {
	var dirs []string
	best := byDoneTask
	for _, dir := range slices.Sorted(maps.Keys(p.concerned)) {
		switch sure := p.concerned[dir].evidence; {
		case sure > best:
			dirs, best = []string{dir}, sure
		case sure == best:
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

func (p *pull) fromBranch() {
	for segment := range strings.SplitSeq(strings.ToLower(p.Branch), "/") {
		var exact, likely []string
		for _, dir := range p.dirs() {
			if name := strings.ToLower(path.Base(dir)); name == segment {
				exact = append(exact, dir)
			} else if !spec.Archived(dir) && suggests(segment, name) {
				likely = append(likely, dir)
			}
		}
		if exact != nil {
			likely = exact
		}
		if i := slices.IndexFunc(p.Files, p.isSource); i >= 0 {
			likely = nearest(likely, p.Files[i].Path)
		}
		if len(likely) == 1 {
			p.concern(likely[0], byAuthor, "the branch is named after it")
		}
	}
}

// suggests reports whether part of a branch's name points at a feature's folder.
// GitHub names a branch "123-fix-typo" after issue 123, so a number that is not
// padded needs one of the folder's words as well.
func suggests(segment, folder string) bool {
	if strings.Contains(folder, "-") && strings.HasPrefix(segment, folder+"-") {
		return true
	}
	ours, theirs := words.Lower(folder), words.Lower(segment)
	if !spec.ParseFeatureName(folder).Numbered || len(theirs) == 0 || theirs[0] != ours[0] {
		return false
	}
	return segment[0] == '0' || slices.ContainsFunc(theirs[1:], func(word string) bool { return len(word) > 3 && slices.Contains(ours, word) })
}

func (p *pull) fromIssues() {
	if p.Closes == nil || len(p.dirs()) == 0 {
		return
	}
	issues, err := p.Closes()
	p.fail(err)
	for _, issue := range issues {
		if slices.Contains(p.dirs(), issue.Dir) {
			on := p.concern(issue.Dir, byAuthor, "the change closes a task's issue")
			for _, task := range issue.Tasks {
				on.closes[task] = issue.Number
			}
		}
	}
}

// fromFolderNames takes a description that links to a spec at its word.
func (p *pull) fromFolderNames() {
	description := markdown.StripFencesAndQuotes(p.Description)
	for _, dir := range p.dirs() {
		_, after, found := strings.Cut(description, dir)
		if found && strings.Contains(dir, "/") && (after == "" || !isAlnum(after[0]) && after[0] != '-') {
			p.concern(dir, byAuthor, "the description names it")
		}
	}
}

// collectMentions reads the added lines, the description and the commit messages.
func (p *pull) collectMentions() {
	removed := map[string]bool{}
	for _, file := range p.Files {
		if !p.isSource(file) {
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
		p.mentions[i].excused = removed[m.String()]
	}
	p.collectMessage("the description", p.Description)
	for _, commit := range p.Commits {
		p.collectMessage(fmt.Sprintf("commit %.7s", commit.SHA), commit.Message)
	}
	if len(p.mentions) > maxMentions {
		p.mentions, p.mentionsCut = p.mentions[:maxMentions], true
		p.gaps = append(p.gaps, fmt.Sprintf("Only the first %d ids in the change were followed.", maxMentions))
	}
}

func (p *pull) collectMessage(name, text string) {
	for _, ref := range scanAs(repo.Code, "", markdown.StripFencesAndQuotes(text)) {
		// A message may speak of a ticket, or of a requirement that the change removes.
		excused := !ref.deliberate()
		for _, on := range p.concerned {
			excused = excused || on.before != nil && len(ref.In(on.before)) > 0
		}
		p.mentions = append(p.mentions, mention{Reference: ref, message: name, excused: excused})
	}
}

// fromTasks finds the features whose tasks name a changed file.
func (p *pull) fromTasks() {
	if !slices.ContainsFunc(p.Files, p.isSource) {
		return
	}
	var paths strings.Builder
	for _, file := range p.Files {
		paths.WriteString(file.Path + " ")
	}
	title, _, _ := strings.Cut(p.Description, "\n")
	var lists []string
	for _, dir := range p.likeliest(paths.String() + p.Branch + " " + title) {
		if !spec.Archived(dir) && p.exists(path.Join(dir, "tasks.md")) {
			lists = append(lists, dir)
		}
	}
	for i, dir := range lists {
		if p.concerned[dir] == nil && p.isSpent() {
			p.gaps = append(p.gaps, fmt.Sprintf("The tasks of %s were not searched for the changed files, to spare GitHub's request limit.", strs.Count(len(lists)-i, "other feature")))
			return
		}
		if p.concerned[dir] != nil || p.namesChangedFile(p.peek(dir, taskList), func(spec.Task) bool { return true }) {
			p.weighTasks(p.feature(dir))
		}
	}
}

// isSpent counts the comment that a concerned feature brings as a request too.
func (p *pull) isSpent() bool {
	return p.Reads > 0 && len(p.opened)+min(len(p.concerned), 1) >= p.Reads
}

func (p *pull) weighTasks(f *spec.Feature) {
	const because = "its tasks name changed files"
	if p.namesChangedFile(f, func(task spec.Task) bool { return !task.Done }) {
		p.concern(f.Dir, byOpenTask, because)
	} else if p.namesChangedFile(f, func(task spec.Task) bool { return len(task.Cites) > 0 }) {
		p.concern(f.Dir, byDoneTask, because)
	}
}

func (p *pull) namesChangedFile(f *spec.Feature, counts func(spec.Task) bool) bool {
	return slices.ContainsFunc(f.Tasks, func(task spec.Task) bool {
		return !task.Retired && counts(task) && len(p.changedWork(f.Dir, task)) > 0
	})
}
