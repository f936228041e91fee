package sandbox

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	maxLabelName = 50
	labelColor   = "ededed" // what GitHub gives a label that it creates unasked
)

type label struct {
	id   int64
	name string
}

type labelJSON struct {
	identityJSON
	Name        string    `json:"name"`
	Color       string    `json:"color"`
	Description string    `json:"description"`
	URL         string    `json:"url"`
	Default     bool      `json:"default"`
	ArchivedAt  *string   `json:"archived_at"`
	ArchivedBy  *struct{} `json:"archived_by"`
}

type labelsInput struct {
	Names []string `json:"labels"`
}

func findLabel(labels []*label, name string) *label {
	return find(labels, func(l *label) bool { return strings.EqualFold(l.name, name) })
}

func checkLabels(names []string) error {
	return cmp.Or(lists.Map(names, func(name string) error { return checkText("Label", "name", name, maxLabelName) })...)
}

// ensureLabels creates those that are missing, as GitHub does when an issue is given one.
func (r *Repo) ensureLabels(names []string) []*label {
	var labels []*label
	for _, name := range names {
		l := findLabel(r.labels, name)
		if l == nil {
			l = &label{r.s.nextID(), name}
			r.labels = append(r.labels, l)
		}
		labels = append(without(labels, l), l)
	}
	return labels
}

func (i *issue) addLabels(by *user, names []string) error {
	if err := checkLabels(names); err != nil {
		return err
	}
	for _, l := range without(i.repo.ensureLabels(names), i.labels...) {
		i.labels = append(i.labels, l)
		i.recordLabelEvent(by, Labeled, l)
	}
	return nil
}

func (i *issue) unlabel(by *user, name string) error {
	l := findLabel(i.labels, name)
	if l == nil {
		return refuse(http.StatusNotFound, "Label does not exist")
	}
	i.labels = without(i.labels, l)
	i.recordLabelEvent(by, Unlabeled, l)
	return nil
}

func (i *issue) recordLabelEvent(by *user, kind Kind, l *label) {
	i.record(&entry{kind: kind, actor: by, text: l.name})
	i.emit(by, payload{Action: string(kind), Label: new(i.repo.labelView(l))})
}

func (r *Repo) labelView(l *label) labelJSON {
	return labelJSON{identityJSON: identity(l.id), Name: l.name, Color: labelColor, URL: r.apiURL() + "/labels/" + url.PathEscape(l.name)}
}

func addIssueLabels(c *call, input labelsInput) (reply, error) {
	return c.labelsAfter(c.issue.addLabels(c.app.bot, input.Names))
}

func removeIssueLabel(c *call) (reply, error) {
	return c.labelsAfter(c.issue.unlabel(c.app.bot, c.param("name")))
}

func (c *call) labelsAfter(err error) (reply, error) {
	if err != nil {
		return reply{}, err
	}
	return ok(lists.Map(c.issue.labels, c.repo.labelView))
}
