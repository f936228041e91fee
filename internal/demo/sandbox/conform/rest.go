package conform

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

type restDescription struct {
	doc   *openapi3.T
	paths []pathPattern // most specific first
}

// pathPattern does the routing, because kin-openapi's routers let no parameter hold a slash.
type pathPattern struct {
	template string
	pattern  *regexp.Regexp
	literal  int // how many of its characters are fixed
}

var (
	parameter    = regexp.MustCompile(`\{[^}]+\}`)
	slashed      = []string{"{ref}", "{path}", "{basehead}", "{branch}", "{tree_sha}"}
	repositoryID = regexp.MustCompile(`^/repositories/\d+`)
)

func loadREST(file string) (*restDescription, error) {
	doc, err := openapi3.NewLoader().LoadFromFile(file)
	if err != nil {
		return nil, err
	}
	fixContradiction(doc)
	d := &restDescription{doc: doc}
	for template := range doc.Paths.Map() {
		expression := parameter.ReplaceAllStringFunc(strings.ReplaceAll(template, ".", `\.`), func(name string) string {
			class := "[^/]+"
			if slices.Contains(slashed, name) {
				class = ".+"
			}
			return "(?P<" + strings.Trim(name, "{}") + ">" + class + ")"
		})
		d.paths = append(d.paths, pathPattern{template, regexp.MustCompile("^" + expression + "$"), len(parameter.ReplaceAllString(template, ""))})
	}
	slices.SortFunc(d.paths, func(a, b pathPattern) int { return cmp.Or(b.literal-a.literal, cmp.Compare(a.template, b.template)) })
	return d, nil
}

// fixContradiction corrects the place where GitHub's description contradicts itself.
func fixContradiction(doc *openapi3.T) {
	// An installation's account is said to be a user and an enterprise at once; the webhooks' description says either.
	account := doc.Components.Schemas["installation"].Value.Properties["account"].Value
	account.AnyOf, account.AllOf = account.AllOf, nil
}

func (d *restDescription) route(r *http.Request) (*routers.Route, map[string]string) {
	// GitHub redirects to /repositories/{id} after a rename, but does not describe it.
	path := repositoryID.ReplaceAllString(r.URL.EscapedPath(), "/repos/owner/repo")
	for _, p := range d.paths {
		item := d.doc.Paths.Value(p.template)
		operation := item.GetOperation(r.Method)
		if operation == nil || !p.pattern.MatchString(path) {
			continue
		}
		values := map[string]string{}
		for i, value := range p.pattern.FindStringSubmatch(path)[1:] {
			values[p.pattern.SubexpNames()[i+1]], _ = url.PathUnescape(value)
		}
		return &routers.Route{Spec: d.doc, Path: p.template, PathItem: item, Method: r.Method, Operation: operation}, values
	}
	return nil, nil
}

func (d *restDescription) check(e sandbox.Exchange) error {
	route, values := d.route(e.Request)
	if route == nil {
		return errors.New("there is no such operation")
	}
	if e.Unrouted { // the bot does without what answers 404, so the test might pass all the same
		return errors.New("GitHub has this operation, and the sandbox lacks it")
	}
	options := &openapi3filter.Options{SkipSettingDefaults: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}
	options.WithCustomSchemaErrorFunc(func(err *openapi3.SchemaError) string {
		return "/" + strings.Join(err.JSONPointer(), "/") + ": " + err.Reason
	})
	request := e.Request.Clone(context.Background())
	request.Body = io.NopCloser(bytes.NewReader(e.RequestBody))
	input := &openapi3filter.RequestValidationInput{Request: request, PathParams: values, Route: route, Options: options}
	if err := cmp.Or(checkQuery(route, request.URL.Query()), openapi3filter.ValidateRequest(context.Background(), input)); err != nil {
		return fmt.Errorf("request: %w", err)
	}
	if err := checkReply(input, e); err != nil {
		return fmt.Errorf("reply %d: %w", e.Status, err)
	}
	return nil
}

// checkQuery refuses unknown parameters, which GitHub would silently ignore.
func checkQuery(route *routers.Route, query url.Values) error {
	for name := range query {
		// The cursor comes from GitHub's own Link header, but is not described.
		cursor := name == "after" && strings.HasSuffix(route.Path, "/issues")
		if !cursor && route.Operation.Parameters.GetByInAndName(openapi3.ParameterInQuery, name) == nil {
			return fmt.Errorf("there is no query parameter %q", name)
		}
	}
	return nil
}

// checkReply validates a reply. An undescribed refusal passes: few operations list 401, 403 or a
// redirect, though all can give them.
func checkReply(input *openapi3filter.RequestValidationInput, e sandbox.Exchange) error {
	if e.Status == 0 {
		return nil // an injected fault stopped the request
	}
	options := *input.Options
	options.IncludeResponseStatus = e.Status < http.StatusMultipleChoices
	return openapi3filter.ValidateResponse(context.Background(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: e.Status, Header: e.Header, Body: io.NopCloser(bytes.NewReader(e.Body)), Options: &options,
	})
}
