package sandbox

import (
	"net/http"
	"strings"
)

// access is what a route asks of its caller: a kind of credential, or an installation's permission.
type access string

const (
	anyone       access = "anyone"
	appOnly      access = "app"
	metadata     access = "metadata"
	contents     access = "contents"
	issues       access = "issues" // on a pull request's thread, pull_requests is asked instead
	pullRequests access = "pull_requests"
	checks       access = "checks"
	members      access = "members"
	mergeQueues  access = "merge_queues"
)

// route is one endpoint. In its pattern, R stands for a repository, and the parameters
// issue, pull, comment and run are looked up before the handler runs.
type route struct {
	pattern string
	access  access
	handle  handler
}

// routes are the endpoints that the bot calls, and no others. Each takes only the parameters that the bot sends.
func routes() []route {
	return []route{
		{"GET /app", appOnly, getApp},
		{"GET /app/installations", appOnly, listInstallations},
		{"POST /app/installations/{id}/access_tokens", appOnly, createToken},
		{"GET /app/hook/config", appOnly, getHookConfig},
		{"GET /app/hook/deliveries", appOnly, listDeliveries},
		{"GET /app/hook/deliveries/{id}", appOnly, getDelivery},
		{"POST /app/hook/deliveries/{id}/attempts", appOnly, redeliver},
		{"POST /app-manifests/{code}/conversions", anyone, convertManifest},
		{"GET /installation/repositories", metadata, listInstalledRepos},
		{"GET /orgs/{org}/teams/{team}/members", members, listTeamMembers},

		{"GET R", metadata, getRepo},
		{"GET R/collaborators/{login}/permission", metadata, getPermission},
		{"POST R/dispatches", contents, withBody(createDispatch)},
		{"GET R/branches/{ref...}", contents, getBranch},

		{"GET R/git/ref/{ref...}", contents, getRef},
		{"GET R/git/matching-refs/{ref...}", contents, listMatchingRefs},
		{"POST R/git/refs", contents, withBody(createRef)},
		{"PATCH R/git/refs/{ref...}", contents, withBody(updateRef)},
		{"DELETE R/git/refs/{ref...}", contents, deleteRef},
		{"GET R/git/blobs/{sha}", contents, getBlob},
		{"POST R/git/blobs", contents, withBody(createBlob)},
		{"GET R/git/trees/{ref...}", contents, getTree},
		{"POST R/git/trees", contents, withBody(createTree)},
		{"GET R/git/commits/{sha}", contents, getGitCommit},
		{"POST R/git/commits", contents, withBody(createGitCommit)},
		{"GET R/commits", contents, listCommits},
		{"GET R/commits/{sha}/pulls", pullRequests, listCommitPulls},
		{"GET R/compare/{range...}", contents, compareCommits},

		{"GET R/issues", issues, listIssues},
		{"POST R/issues", issues, withBody(createIssue)},
		{"GET R/issues/{issue}", issues, getIssue},
		{"PATCH R/issues/{issue}", issues, withBody(updateIssue)},
		{"GET R/issues/{issue}/events", issues, listIssueEvents},
		{"POST R/issues/{issue}/assignees", issues, withBody(addAssignees)},
		{"GET R/issues/{issue}/comments", issues, listComments},
		{"POST R/issues/{issue}/comments", issues, withBody(createComment)},
		{"PATCH R/issues/comments/{comment}", issues, withBody(updateComment)},
		{"POST R/issues/{issue}/reactions", issues, withBody(createReaction)},
		{"POST R/issues/comments/{comment}/reactions", issues, withBody(createReaction)},
		{"POST R/issues/{issue}/labels", issues, withBody(addIssueLabels)},
		{"DELETE R/issues/{issue}/labels/{name}", issues, removeIssueLabel},

		{"GET R/issues/{issue}/sub_issues", issues, withSubIssues(listSubIssues)},
		{"POST R/issues/{issue}/sub_issues", issues, withSubIssues(withBody(addSubIssue))},
		{"DELETE R/issues/{issue}/sub_issue", issues, withSubIssues(withBody(removeSubIssue))},
		{"GET R/issues/{issue}/dependencies/blocked_by", issues, withDependencies(listBlockers)},
		{"POST R/issues/{issue}/dependencies/blocked_by", issues, withDependencies(withBody(addBlocker))},
		{"DELETE R/issues/{issue}/dependencies/blocked_by/{id}", issues, withDependencies(removeBlocker)},

		{"GET R/pulls", pullRequests, listPulls},
		{"POST R/pulls", pullRequests, withBody(createPull)},
		{"GET R/pulls/{pull}", pullRequests, getPull},
		{"PATCH R/pulls/{pull}", pullRequests, withBody(updatePull)},
		{"GET R/pulls/{pull}/files", pullRequests, listPullFiles},
		{"GET R/pulls/{pull}/commits", pullRequests, listPullCommits},
		{"POST R/pulls/{pull}/requested_reviewers", pullRequests, withBody(requestReviewers)},
		{"GET R/pulls/{pull}/reviews", pullRequests, listReviews},
		{"GET R/pulls/{pull}/comments", pullRequests, listLineComments},
		{"POST R/pulls/comments/{comment}/reactions", pullRequests, withBody(createReaction)},

		{"POST R/check-runs", checks, withBody(createCheckRun)},
		{"PATCH R/check-runs/{run}", checks, withBody(updateCheckRun)},
		{"GET R/commits/{sha}/check-runs", checks, listCheckRuns},
	}
}

func (r *route) inRepo() bool { return strings.Contains(r.pattern, " R") }

func (r *route) needsCommits() bool {
	return strings.Contains(r.pattern, " R/git/") || strings.Contains(r.pattern, " R/commits")
}

// ServeHTTP lets a ServeMux hand the route that it matched back to the router.
func (r *route) ServeHTTP(w http.ResponseWriter, _ *http.Request) { w.(*matched).route = r }

// matched stands in for a ResponseWriter during routing, and discards the mux's own replies.
type matched struct{ route *route }

func (*matched) Header() http.Header         { return http.Header{} }
func (*matched) Write(p []byte) (int, error) { return len(p), nil }
func (*matched) WriteHeader(int)             {}

// router finds a request's route. It has two muxes because one refuses issues/comments/{id} beside issues/{number}/comments as ambiguous.
type router struct{ comments, rest http.ServeMux }

func newRouter() *router {
	var router router
	for _, r := range routes() {
		mux := &router.rest
		if strings.Contains(r.pattern, "{comment}") {
			mux = &router.comments
		}
		mux.Handle(strings.Replace(r.pattern, " R", " /repos/{owner}/{repo}", 1), &r)
		if r.inRepo() {
			mux.Handle(strings.Replace(r.pattern, " R", " /repositories/{repository}", 1), &r)
		}
	}
	return &router
}

// match returns the request's route, or nil, and sets its path values.
func (router *router) match(r *http.Request) *route {
	var m matched
	router.comments.ServeHTTP(&m, r)
	if m.route == nil {
		router.rest.ServeHTTP(&m, r)
	}
	return m.route
}
