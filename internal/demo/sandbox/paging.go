package sandbox

import (
	"fmt"
	"maps"
	"net/url"
	"strconv"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	defaultPageSize = 30
	maxPageSize     = 100
)

func (c *call) number(name string, absent int) int {
	if n, err := strconv.ParseInt(c.query.Get(name), 10, 32); err == nil && n > 0 {
		return int(n)
	}
	return absent
}

func (c *call) pageSize() int { return min(c.number("per_page", defaultPageSize), maxPageSize) }

// paged returns the views of the page asked for, and links to the other pages.
func paged[T, V any](c *call, items []T, view func(T) V) []V {
	return lists.Map(pageOf(c, items), view)
}

func pageOf[T any](c *call, items []T) []T {
	size := c.pageSize()
	page, last := c.number("page", 1), (len(items)+size-1)/size
	link := func(rel string, page int) { c.link(rel, url.Values{"page": {strconv.Itoa(page)}}) }
	if page < last {
		link("next", page+1)
		link("last", last)
	}
	if page > 1 {
		link("prev", page-1)
		link("first", 1)
	}
	return lists.First(items[min((page-1)*size, len(items)):], size)
}

// link adds this request's address, with some parameters replaced, to the Link header.
func (c *call) link(rel string, replaced url.Values) {
	query := maps.Clone(c.query)
	maps.Copy(query, replaced)
	link := fmt.Sprintf("<%s%s?%s>; rel=%q", c.api, c.request.URL.EscapedPath(), query.Encode(), rel)
	if earlier := c.header.Get("Link"); earlier != "" {
		link = earlier + ", " + link
	}
	c.header.Set("Link", link)
}
