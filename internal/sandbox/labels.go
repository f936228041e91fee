package sandbox

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

const (
	maxLabelName        = 50
	maxLabelDescription = 100
	defaultLabelColor   = "ededed"
)

// Label is a label that a repository defines.
type Label struct {
	Name        string `json:"name"`
	Color       string `json:"color"`
	Description string `json:"description"`
}

type label struct {
	Label
	id int64
}

type labelJSON struct {
	identityJSON
	Label
	URL        string    `json:"url"`
	Default    bool      `json:"default"`
	ArchivedAt *string   `json:"archived_at"`
	ArchivedBy *struct{} `json:"archived_by"`
}

// labelNames reads a list of names, bare or as {"labels": […]}.
type labelNames []string

func (n *labelNames) UnmarshalJSON(data []byte) error {
	if data[0] == '{' {
		return json.Unmarshal(data, &struct {
			Labels *[]string `json:"labels"`
		}{(*[]string)(n)})
	}
	return json.Unmarshal(data, (*[]string)(n))
}

// Labels lists the labels that the repository defines, oldest first.
func (r *Repo) Labels() []Label {
	return locked(r.s, func() []Label { return each(r.labels, func(l *label) Label { return l.Label }) })
}

func findLabel(labels []*label, name string) *label {
	return find(labels, func(l *label) bool { return strings.EqualFold(l.Name, name) })
}

func checkLabels(names []string) error {
	return cmp.Or(each(names, func(name string) error { return checkText("Label", "name", name, maxLabelName) })...)
}

func (r *Repo) newLabel(l Label) *label {
	l.Color = cmp.Or(l.Color, defaultLabelColor)
	added := &label{l, r.s.nextID()}
	r.labels = append(r.labels, added)
	return added
}

// ensureLabels creates those that are missing, as GitHub does when an issue is given one.
func (r *Repo) ensureLabels(names []string) []*label {
	var labels []*label
	for _, name := range names {
		l := findLabel(r.labels, name)
		if l == nil {
			l = r.newLabel(Label{Name: name})
		}
		labels = append(without(labels, l), l)
	}
	return labels
}

func (i *issue) setLabels(by *user, labels []*label) {
	for _, l := range without(i.labels, labels...) {
		i.labels = without(i.labels, l)
		i.noteLabel(by, Unlabeled, l)
	}
	for _, l := range labels {
		if !slices.Contains(i.labels, l) {
			i.labels = append(i.labels, l)
			i.noteLabel(by, Labeled, l)
		}
	}
}

// relabel gives the thread the labels in keep and those named, and no other.
func (i *issue) relabel(by *user, keep []*label, names []string) error {
	if err := checkLabels(names); err != nil {
		return err
	}
	i.setLabels(by, slices.Concat(keep, i.repo.ensureLabels(names)))
	return nil
}

func (i *issue) unlabel(by *user, name string) error {
	l := findLabel(i.labels, name)
	if l == nil {
		return refuse(http.StatusNotFound, "Label does not exist")
	}
	i.setLabels(by, without(i.labels, l))
	return nil
}

func (i *issue) noteLabel(by *user, kind Kind, l *label) {
	i.record(&entry{kind: kind, actor: by, text: l.Name, label: l})
	i.emit(by, payload{Action: string(kind), Label: new(i.repo.labelView(l))})
}

func (r *Repo) labelView(l *label) labelJSON {
	return labelJSON{identityJSON: identity(l.id), Label: l.Label, URL: r.apiURL() + "/labels/" + url.PathEscape(l.Name)}
}

func listLabels(c *call) (reply, error) { return ok(paged(c, c.repo.labels, c.repo.labelView)) }

func getLabel(c *call) (reply, error) {
	l := findLabel(c.repo.labels, c.param("name"))
	if l == nil {
		return reply{}, notFound()
	}
	return ok(c.repo.labelView(l))
}

var labelColor = regexp.MustCompile(`^([0-9a-fA-F]{6})?$`)

func createLabel(c *call, l Label) (reply, error) {
	switch err := cmp.Or(checkLabels([]string{l.Name}), checkLength("Label", "description", l.Description, maxLabelDescription)); {
	case err != nil:
		return reply{}, err
	case !labelColor.MatchString(l.Color):
		return reply{}, invalid("Label", "color")
	case findLabel(c.repo.labels, l.Name) != nil:
		return reply{}, validationFailed(fieldError{Resource: "Label", Field: "name", Code: "already_exists"})
	}
	return created(c.repo.labelView(c.repo.newLabel(l)))
}

func listIssueLabels(c *call) (reply, error) { return ok(paged(c, c.issue.labels, c.repo.labelView)) }

func addIssueLabels(c *call, names labelNames) (reply, error) {
	return c.labelsAfter(c.issue.relabel(c.app.bot, c.issue.labels, names))
}

func setIssueLabels(c *call, names labelNames) (reply, error) {
	return c.labelsAfter(c.issue.relabel(c.app.bot, nil, names))
}

func removeIssueLabel(c *call) (reply, error) {
	return c.labelsAfter(c.issue.unlabel(c.app.bot, c.param("name")))
}

func (c *call) labelsAfter(err error) (reply, error) {
	if err != nil {
		return reply{}, err
	}
	return ok(each(c.issue.labels, c.repo.labelView))
}
