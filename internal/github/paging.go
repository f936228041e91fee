package github

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	pageSize = 100
	// maxPages stops a server whose links never end.
	maxPages = 1000
)

var nextLink = regexp.MustCompile(`<([^>]*)>\s*;[^,<]*\brel="?next\b`)

// pages hands each page of a listing to visit, until the last one or until visit returns false.
func pages[P any](ctx context.Context, c *client, req request, visit func(P) bool) error {
	query := url.Values{"per_page": {strconv.Itoa(pageSize)}}
	maps.Copy(query, req.query)
	return follow(ctx, c, req.with(query), visit)
}

// follow is like pages, but asks for no page size.
func follow[P any](ctx context.Context, c *client, req request, visit func(P) bool) error {
	first := req.query
	for range maxPages {
		var page P
		answer, err := c.send(ctx, req, &page)
		if err != nil {
			return err
		}
		next, err := nextQuery(answer.header)
		if err != nil {
			return fmt.Errorf("%s: GitHub's link to the next page cannot be read", req.activity)
		}
		if !visit(page) || next == nil {
			return nil
		}
		req.query = url.Values{}
		maps.Copy(req.query, first)
		maps.Copy(req.query, next)
	}
	return fmt.Errorf("%s: the list goes on past %d pages", req.activity, maxPages)
}

// nextQuery returns the query of the next page's link, or nil. The link's host and path are not
// used: behind a proxy they are not the configured ones, and no token may go there.
func nextQuery(header http.Header) (url.Values, error) {
	match := nextLink.FindStringSubmatch(strings.Join(header.Values("Link"), ","))
	if match == nil {
		return nil, nil
	}
	_, query, _ := strings.Cut(match[1], "?")
	return url.ParseQuery(query)
}

// list reads a whole listing. It returns all of it or none.
func list[W, T any](ctx context.Context, c *client, req request, convert func(W) T) ([]T, error) {
	var all []T
	err := pages(ctx, c, req, func(page []W) bool {
		all = append(all, each(page, convert)...)
		return true
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}

// one reads a single object.
func one[W, T any](ctx context.Context, c *client, req request, convert func(*W) T) (T, error) {
	var answer W
	if err := c.do(ctx, req, &answer); err != nil {
		var none T
		return none, err
	}
	return convert(&answer), nil
}

// each is lists.Map, but nil for no items, so that a field which GitHub left out stays zero.
func each[W, T any](items []W, convert func(W) T) []T {
	if len(items) == 0 {
		return nil
	}
	return lists.Map(items, convert)
}
