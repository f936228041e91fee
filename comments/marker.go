package comments

import (
	"encoding/json"
	"strings"
)

// Marker is a fact hidden at the top of something that the App wrote. Markers
// stay on GitHub for good, so a kind's JSON fields may be added to but not changed.
type Marker interface {
	MarkerKind() string
}

const (
	markerOpen  = "<!-- specbot:"
	markerClose = " -->"
)

// Mark is the marker's line: <!-- specbot:KIND {JSON} -->.
func Mark(m Marker) Markdown {
	// Marshal writes ">" as an escape, so no value can end the HTML comment.
	fields, err := json.Marshal(m)
	if err != nil {
		panic(err) // markers are plain structs
	}
	if string(fields) == "{}" {
		return Markdown(markerOpen + m.MarkerKind() + markerClose + "\n")
	}
	return Markdown(markerOpen + m.MarkerKind() + " " + string(fields) + markerClose + "\n")
}

// Marked reads a marker of type M. Only a body's leading lines count, so text
// quoted further down cannot forge one. The caller checks who wrote the body.
func Marked[M Marker](body string) (m M, ok bool) {
	fields, ok := markerFields(body, m.MarkerKind())
	if !ok || fields == "" {
		return m, ok
	}
	err := json.Unmarshal([]byte(fields), &m)
	return m, err == nil
}

// CutMarker cuts a body around its first marker of type M. That may stand
// anywhere, since people add notes above the marker of an issue; the text that
// the App quotes is escaped, so it holds none. Without one, before is the whole
// body. ok is also false if the marker's fields cannot be read.
func CutMarker[M Marker](body string) (before string, m M, after string, ok bool) {
	before, rest, _ := strings.Cut(body, markerOpen+m.MarkerKind()+" ")
	fields, after, closed := strings.Cut(rest, markerClose)
	if !closed {
		return body, m, "", false
	}
	err := json.Unmarshal([]byte(fields), &m)
	return before, m, strings.TrimLeft(after, "\r\n"), err == nil
}

// HasTaskMarker reports whether an issue's body may be that of a task's issue.
func HasTaskMarker(body string) bool {
	return strings.Contains(body, markerOpen+"task ")
}

func markerFields(body, kind string) (string, bool) {
	for line := range strings.Lines(body) {
		inner, ok := strings.CutPrefix(strings.TrimSpace(line), markerOpen)
		if !ok {
			break
		}
		if name, fields, _ := strings.Cut(strings.TrimSuffix(inner, markerClose), " "); name == kind {
			return fields, true
		}
	}
	return "", false
}
