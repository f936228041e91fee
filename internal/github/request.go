package github

import (
	"net/http"
	"net/url"
	"strings"
)

// request is one call of the REST API.
type request struct {
	activity   string // for errors, such as "reading the repository"
	method     string
	path       string // escaped, and relative to the API's address
	query      url.Values
	body       any
	repeatable bool // sending it twice leaves GitHub as sending it once would
}

func get(activity, path string) request {
	return request{activity: activity, method: http.MethodGet, path: path, repeatable: true}
}

func post(activity, path string, body any) request {
	return request{activity: activity, method: http.MethodPost, path: path, body: body}
}

func patch(activity, path string, body any) request {
	return request{activity: activity, method: http.MethodPatch, path: path, body: body, repeatable: true}
}

func remove(activity, path string, body any) request {
	return request{activity: activity, method: http.MethodDelete, path: path, body: body}
}

func (r request) with(query url.Values) request {
	r.query = query
	return r
}

func (r request) idempotent() request {
	r.repeatable = true
	return r
}

// segment escapes a name as one segment of a path. Dots alone would be resolved as "here" or "up".
func segment(name string) string {
	if name == "." || name == ".." {
		return strings.Repeat("%2E", len(name))
	}
	return url.PathEscape(name)
}

// segments escapes a branch's name, whose slashes GitHub expects as they are.
func segments(name string) string {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		parts[i] = segment(part)
	}
	return strings.Join(parts, "/")
}
