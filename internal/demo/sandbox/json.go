package sandbox

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
)

// The types named …JSON are GitHub's wire formats. They are built under the lock and encoded outside it,
// so they must share nothing that changes.

type identityJSON struct {
	ID     int64  `json:"id"`
	NodeID string `json:"node_id"`
}

func identity(id int64) identityJSON { return identityJSON{id, "N_" + strconv.FormatInt(id, 36)} }

// addressJSON is where a resource is found in the API and in a browser.
type addressJSON struct {
	URL     string `json:"url"`
	HTMLURL string `json:"html_url"`
}

type hrefJSON struct {
	Href string `json:"href"`
}

// orNull makes a zero value encode as null.
func orNull[T comparable](v T) *T {
	var zero T
	if v == zero {
		return nil
	}
	return &v
}

// valueOr reads an optional field of a request.
func valueOr[T any](field *T, absent T) T {
	if field == nil {
		return absent
	}
	return *field
}

// encode is for the sandbox's own views, which always encode.
func encode(view any) []byte {
	data, err := json.Marshal(view)
	if err != nil {
		panic(fmt.Errorf("sandbox: encoding %T: %w", view, err))
	}
	return data
}

// withLinks encodes an object together with its many NAME_url fields, given as name and path under base.
func withLinks(view any, base string, paths map[string]string) json.RawMessage {
	links := make(map[string]string, len(paths))
	for name, path := range paths {
		links[name+"_url"] = base + path
	}
	return joinObjects(encode(view), encode(links))
}

// joinObjects makes one JSON object of two that are not empty.
func joinObjects(a, b []byte) json.RawMessage {
	return slices.Concat(a[:len(a)-1], []byte(","), b[1:])
}
