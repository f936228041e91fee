package handlers

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/url"
	"strings"
)

// payload holds the fields that the bot reads, of every event that it follows.
// go-github's event types are not used: they fail on a whole delivery when any
// of their hundreds of fields has an unexpected type.
type payload struct {
	Action       string `json:"action"`
	Installation *struct {
		ID int64 `json:"id"`
	} `json:"installation"`
	Repository repository `json:"repository"`
	Sender     user       `json:"sender"`
	// Removed are the repositories that were taken out of an installation.
	Removed []repository `json:"repositories_removed"`

	Issue   thread `json:"issue"`
	Pull    thread `json:"pull_request"`
	Comment post   `json:"comment"`
	Review  post   `json:"review"`
	// Changes has a field for each thing that was edited. Only their presence matters.
	Changes struct {
		Base     json.RawMessage `json:"base"`
		Body     json.RawMessage `json:"body"`
		OldIssue json.RawMessage `json:"old_issue"`
	} `json:"changes"`

	CheckRun   checkRunOrSuite `json:"check_run"`
	CheckSuite checkRunOrSuite `json:"check_suite"`
	Button     struct {
		Identifier string `json:"identifier"`
	} `json:"requested_action"`
	MergeGroup struct {
		HeadSHA string `json:"head_sha"`
		BaseSHA string `json:"base_sha"`
	} `json:"merge_group"`

	Ref     string         `json:"ref"`
	Before  string         `json:"before"`
	After   string         `json:"after"`
	Forced  bool           `json:"forced"`
	Deleted bool           `json:"deleted"`
	Commits []pushedCommit `json:"commits"`
}

type repository struct {
	ID            int64  `json:"id"`
	Owner         user   `json:"owner"`
	Name          string `json:"name"`
	DefaultBranch string `json:"default_branch"`
	URL           string `json:"html_url"`
}

type user struct {
	Login string `json:"login"`
	Type  string `json:"type"`
}

func (u user) isBot() bool { return u.Type == "Bot" || strings.HasSuffix(u.Login, "[bot]") }

// post is something that a person wrote: a comment, a review or a description.
type post struct {
	ID        int64  `json:"id"`
	User      user   `json:"user"`
	Body      string `json:"body"`
	CreatedAt string `json:"created_at"`

	// These belong to a review.
	State       string `json:"state"`
	SubmittedAt string `json:"submitted_at"`

	// These belong to a comment on a line.
	Path             string `json:"path"`
	Line             int    `json:"line"`
	CommitID         string `json:"commit_id"`
	OriginalLine     int    `json:"original_line"`
	OriginalCommitID string `json:"original_commit_id"`
}

// thread is an issue or a pull request.
type thread struct {
	post
	Number int    `json:"number"`
	Title  string `json:"title"`
	Head   struct {
		SHA string `json:"sha"`
	} `json:"head"`
	// PullLinks is set on an issue that is a pull request.
	PullLinks *struct{} `json:"pull_request"`
}

type checkRunOrSuite struct {
	ID         int64  `json:"id"`
	HeadSHA    string `json:"head_sha"`
	ExternalID string `json:"external_id"`
	App        struct {
		ID int64 `json:"id"`
	} `json:"app"`
	Pulls []struct {
		Number int `json:"number"`
		Base   struct {
			Repo repository `json:"repo"`
		} `json:"base"`
	} `json:"pull_requests"`
}

type pushedCommit struct {
	Added    []string `json:"added"`
	Modified []string `json:"modified"`
	Removed  []string `json:"removed"`
}

var errNotAnObject = errors.New("the payload is not a JSON object")

// payloadJSON returns the JSON in a delivery's body, which may be a form.
func payloadJSON(body []byte, contentType string) ([]byte, error) {
	// curl labels any body as a form unless told otherwise, so the label alone is not trusted.
	if strings.HasPrefix(strings.ToLower(contentType), "application/x-www-form-urlencoded") && !bytes.HasPrefix(body, []byte("{")) {
		form, err := url.ParseQuery(string(body))
		if err != nil || !form.Has("payload") {
			return nil, errors.New("the form has no readable payload field")
		}
		body = []byte(form.Get("payload"))
	}
	if !bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")) {
		return nil, errNotAnObject
	}
	return body, nil
}

// decodePayload treats a field of an unexpected type as absent.
func decodePayload(data []byte) (payload, error) {
	var p payload
	if err := json.Unmarshal(data, &p); err != nil && !errors.As(err, new(*json.UnmarshalTypeError)) {
		return payload{}, errNotAnObject
	}
	return p, nil
}
