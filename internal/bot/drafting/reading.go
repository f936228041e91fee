package drafting

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// The most files that a reply lists, and runs of lines for each.
const (
	maxListedFiles  = 60
	maxListedRanges = 4
)

// readings is what a command's model was shown, by step. It is a checkpoint.
type readings map[string]browse.Reading

func readingsKey(commandKey string) string { return commandKey + "/read" }

func (m *meter) LoadView(ctx context.Context, key string) (browse.View, bool, error) {
	return job.Load[browse.View](ctx, m.job, m.key+"/view/"+key)
}

func (m *meter) SaveView(ctx context.Context, key string, view browse.View) error {
	return job.Save(ctx, m.job, m.key+"/view/"+key, view)
}

func (m *meter) SaveReading(ctx context.Context, step string, reading browse.Reading) error {
	if len(reading.Sources) == 0 {
		return nil
	}
	earlier, _, err := job.Load[readings](ctx, m.job, readingsKey(m.key))
	if err != nil {
		return err
	}
	all := readings{}
	maps.Copy(all, earlier)
	all[step] = reading
	return job.Save(ctx, m.job, readingsKey(m.key), all)
}

// WhatWasRead lists, folded, what the command's model was shown of the repository. It is empty if nothing.
func (s *Session) WhatWasRead(ctx context.Context) (comments.Markdown, error) {
	if !s.HasModel() {
		return "", nil
	}
	steps, _, err := job.Load[readings](ctx, s.Job, readingsKey(s.Key))
	if err != nil || len(steps) == 0 {
		return "", err
	}
	// A command's steps change only the feature's own files, so any of their commits serves for links.
	var all browse.Reading
	for _, step := range slices.Sorted(maps.Keys(steps)) {
		all.Commit, all.NamesOnly = steps[step].Commit, all.NamesOnly || steps[step].NamesOnly
		for _, source := range steps[step].Sources {
			all.Add(source)
		}
	}
	text, err := comments.Render(readingList{s.Job.Repo.At(all.Commit), all})
	return "\n\n" + text, err
}

// readingList is a reading as a reply shows it.
type readingList struct {
	comments.Snapshot
	Reading browse.Reading
}

func (readingList) Template() string { return "reading" }

// Files returns those to list, by path.
func (l readingList) Files() []browse.Source {
	files := lists.First(l.Reading.Of(browse.File), maxListedFiles)
	slices.SortFunc(files, func(a, b browse.Source) int { return strings.Compare(a.Name, b.Name) })
	return files
}

// Unlisted returns how many more there are.
func (l readingList) Unlisted() int { return len(l.Reading.Of(browse.File)) - len(l.Files()) }

// Extent says how much of a file was shown: "lines 1–40, 72–90".
func (readingList) Extent(file browse.Source) string {
	switch {
	case file.Whole:
		return "whole"
	case len(file.Ranges) == 0:
		return "its beginning"
	case len(file.Ranges) == 1 && file.Ranges[0].From == file.Ranges[0].To:
		return fmt.Sprintf("line %d", file.Ranges[0].From)
	case len(file.Ranges) > maxListedRanges:
		lines := 0
		for _, r := range file.Ranges {
			lines += r.To - r.From + 1
		}
		return fmt.Sprintf("%d lines in %d places", lines, len(file.Ranges))
	}
	return "lines " + strings.Join(lists.Map(file.Ranges, func(r related.Range) string {
		if r.From == r.To {
			return fmt.Sprint(r.From)
		}
		return fmt.Sprintf("%d–%d", r.From, r.To)
	}), ", ")
}
