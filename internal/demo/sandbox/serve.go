package sandbox

import (
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
)

const maxRequestBytes = 140 << 20 // a 100 MB blob in base64

// Request is one call to the REST API, or one of the several that git makes for a fetch.
type Request struct {
	Method string
	Path   string // unescaped, without Enterprise Server's prefix
	Git    string // for git's requests, the step: GitConnect, GitListRefs or GitPack
	Status int    // 0 if no reply was sent
	Fault  bool   // an injected fault replaced the reply
}

// String is the form that a [Fault] matches.
func (r Request) String() string { return strings.TrimSpace(r.Method + " " + r.Path + " " + r.Git) }

// Exchange is a request with the sandbox's own answer to it.
type Exchange struct {
	Request     *http.Request // without Enterprise Server's prefix; its body has been read
	RequestBody []byte
	Status      int // 0 if an injected fault stopped the request
	Header      http.Header
	Body        []byte
	Unrouted    bool // the answer is 404 because the sandbox lacks the endpoint
}

// An Inspector sees all traffic but git's, from many goroutines at once.
type Inspector interface {
	Exchange(Exchange)
	Webhook(event string, header http.Header, payload []byte)
}

// Inspect adds an inspector.
func (s *Server) Inspect(i Inspector) {
	s.update(func() { s.inspectors = append(s.inspectors, i) })
}

// Requests lists the API requests since the last ResetRequests, in the order in which they were answered.
func (s *Server) Requests() []Request {
	return locked(s, func() []Request { return slices.Clone(s.requests) })
}

// ResetRequests empties the logs of API requests and of git's.
func (s *Server) ResetRequests() { s.update(func() { s.requests, s.gitRequests = nil, nil }) }

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle(s.apiPrefix()+"/", http.StripPrefix(s.apiPrefix(), http.HandlerFunc(s.serveAPI)))
	s.addPages(mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// A ServeMux would refuse git's paths as ambiguous beside /api/v3/.
		if gitPath.MatchString(r.URL.Path) {
			s.serveGit(w, r)
		} else {
			mux.ServeHTTP(w, r)
		}
	})
}

func (s *Server) serveAPI(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequestBytes))
	if err != nil {
		send(w, render(reply{}, refuse(http.StatusBadRequest, "Could not read the request: "+err.Error()), http.Header{}))
		return
	}
	logged := Request{Method: r.Method, Path: r.URL.Path}
	faults := locked(s, func() faultPlan { return s.planFaults(logged) })
	faults.before(r.Context(), logged)

	var answer Exchange
	if faults.failure == nil || faults.failure.Lose {
		answer = s.answer(r, body)
	}
	answer.Request, answer.RequestBody = r, body
	for _, inspector := range locked(s, func() []Inspector { return s.inspectors }) {
		inspector.Exchange(answer)
	}
	if faults.failure != nil {
		answer, logged.Fault = faults.failure.answer(), true
	}
	logged.Status = answer.Status
	s.update(func() { s.requests = append(s.requests, logged) })
	faults.after(logged)
	send(w, answer)
}

func (s *Server) answer(r *http.Request, body []byte) Exchange {
	c := &call{Server: s, request: r, query: r.URL.Query(), body: body, header: http.Header{}}
	route := s.router.match(r)
	if route == nil {
		answer := render(reply{}, notFound(), c.header)
		answer.Unrouted = true
		return answer
	}
	var (
		result reply
		err    error
	)
	s.update(func() { result, err = c.run(route) })
	return render(result, err, c.header)
}

func render(result reply, err error, header http.Header) Exchange {
	if err != nil {
		refusal := refuse(http.StatusUnprocessableEntity, err.Error())
		errors.As(err, &refusal)
		maps.Copy(header, refusal.header)
		result = reply{refusal.Status, refusal}
	}
	answer := Exchange{Status: result.status, Header: header}
	if result.body != nil {
		header.Set("Content-Type", "application/json; charset=utf-8")
		answer.Body = encode(result.body)
	}
	return answer
}

func send(w http.ResponseWriter, answer Exchange) {
	if answer.Status == 0 {
		panic(http.ErrAbortHandler) // net/http's way to drop the connection
	}
	maps.Copy(w.Header(), answer.Header)
	w.WriteHeader(answer.Status)
	_, _ = w.Write(answer.Body) // the client may be gone
}
