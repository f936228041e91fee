package browse

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Tree returns a listing of the repository, with the most detail around the best files. It leaves
// out the folder that holds the feature in dir, whose documents would crowd it.
func (b *Browser) Tree(dir string, best []string, budget int) Part {
	features := dir + "/"
	if root := path.Dir(dir); root != "." {
		features = root + "/"
	}
	files := lists.Filter(b.Survey().Files, func(file string) bool { return !strings.HasPrefix(file, features) || repo.IsProgram(file) })
	text, whole := model.FitLines(tree(files, best, budget), budget)
	if !whole {
		text += "[The rest is not shown.]"
	}
	return Part{Name: "tree", Text: text}
}

// tree lists a folder on each line, with its files. A large repository gets
// the folders of the best files first, and only a count of the others' files.
func tree(files, best []string, budget int) string {
	const mostNames = 40
	folders := map[string][]string{}
	for _, file := range files {
		folders[path.Dir(file)] = append(folders[path.Dir(file)], path.Base(file))
	}
	listing := func(dir string) string {
		names := folders[dir]
		if len(names) > mostNames {
			names = append(lists.First(names, mostNames), fmt.Sprintf("and %d more", len(names)-mostNames))
		}
		return dir + "/: " + strings.Join(names, ", ") + "\n"
	}
	dirs := slices.Sorted(maps.Keys(folders))
	var text strings.Builder
	for _, dir := range dirs {
		text.WriteString(listing(dir))
	}
	if model.EstimateTokens(text.String()) <= budget {
		return text.String()
	}

	text.Reset()
	for _, file := range append(lists.First(best, 8), ".") {
		if dir := path.Dir(file); folders[dir] != nil {
			text.WriteString(listing(dir))
			delete(folders, dir)
		}
	}
	slices.SortStableFunc(dirs, func(a, b string) int { return cmp.Compare(strings.Count(a, "/"), strings.Count(b, "/")) })
	for _, dir := range dirs {
		if n := len(folders[dir]); n > 0 {
			fmt.Fprintf(&text, "%s/ (%d)\n", dir, n)
		}
	}
	return text.String()
}
