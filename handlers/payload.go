package handlers

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/url"
	"strings"
	"unsafe"

	"github.com/tidwall/gjson"
)

// maxQuickCheck bounds what gjson validates. It is several times faster than
// encoding/json, but sets no limit on nesting.
const maxQuickCheck = 64 << 10

// payload is a webhook's top-level members, not yet decoded. Most of a payload
// is links that nobody reads, and most deliveries are dropped after one field.
type payload struct {
	action                           string
	installation, repository, sender gjson.Result
	issue, comment, pull, review     gjson.Result
	checkRun, checkSuite, button     gjson.Result
	mergeGroup, changes              gjson.Result
	ref, before, after               string
	commits                          gjson.Result
	forced, deleted                  bool
}

// readPayload does not copy body, which would be most of what a delivery
// allocates. No string from the payload may be kept once body is released.
func readPayload(body []byte, contentType string) (p payload, err error) {
	// curl calls any body a form unless told otherwise, so the body has a say.
	if strings.HasPrefix(strings.ToLower(contentType), "application/x-www-form-urlencoded") && !bytes.HasPrefix(body, []byte("{")) {
		form, err := url.ParseQuery(string(body))
		if err != nil || !form.Has("payload") {
			return p, errors.New("the form has no readable payload field")
		}
		body = []byte(form.Get("payload"))
	}
	valid := gjson.ValidBytes
	if len(body) > maxQuickCheck {
		valid = json.Valid
	}
	root := gjson.Parse(unsafe.String(unsafe.SliceData(body), len(body)))
	if !root.IsObject() || !valid(body) {
		return p, errors.New("the payload is not a JSON object")
	}
	for key, value := range root.ForEach {
		p.set(key.Str, value)
	}
	return p, nil
}

func (p *payload) set(key string, value gjson.Result) {
	switch key {
	case "action":
		p.action = value.Str
	case "installation":
		p.installation = value
	case "repository":
		p.repository = value
	case "sender":
		p.sender = value
	case "issue":
		p.issue = value
	case "comment":
		p.comment = value
	case "pull_request":
		p.pull = value
	case "review":
		p.review = value
	case "check_run":
		p.checkRun = value
	case "check_suite":
		p.checkSuite = value
	case "requested_action":
		p.button = value
	case "merge_group":
		p.mergeGroup = value
	case "changes":
		p.changes = value
	case "ref":
		p.ref = value.Str
	case "before":
		p.before = value.Str
	case "after":
		p.after = value.Str
	case "commits":
		p.commits = value
	case "forced":
		p.forced = value.Bool()
	case "deleted":
		p.deleted = value.Bool()
	}
}
