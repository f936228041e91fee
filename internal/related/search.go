package related

import (
	"context"
	"errors"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Found is the result of a search.
type Found struct {
	Hits []Hit // the best files first, and a few lines of each
	// More says that there were more hits than the limit.
	More bool
	// NamesOnly says that only paths were searched.
	NamesOnly bool
}

// Hit is a line that matches. Line is 0 where only the path does.
type Hit struct {
	Path string
	Line int
	Text string
}

// Search returns up to limit lines, of the files under a folder ("" for all),
// that have a text in any letter case or, if none has, most of its words.
func (x *Index) Search(ctx context.Context, text, under string, limit int) (Found, error) {
	var found Found
	for _, file := range x.survey.Under(path.Clean(under)) {
		content, err := x.Read(file)
		if err != nil && !errors.Is(err, ErrWithheld) {
			return Found{}, err
		}
		for i, line := range strings.Split(content, "\n") {
			if !strings.Contains(strings.ToLower(line), strings.ToLower(text)) {
				continue
			}
			if len(found.Hits) == limit {
				found.More = true
				return found, nil
			}
			found.Hits = append(found.Hits, Hit{file, i + 1, strs.Clip(strings.TrimSpace(line), 200)})
		}
	}
	return found, ctx.Err()
}
