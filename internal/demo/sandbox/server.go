package sandbox

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
)

// Options configure a Server. The zero value is ready to use.
type Options struct {
	// Fail is told of each action that GitHub would refuse, such as approving one's own pull request or
	// commenting on an issue that does not exist. If it returns, the action returns zero values. The default panics.
	Fail func(error)
	// Enterprise serves the API under /api/v3, as GitHub Enterprise Server does.
	Enterprise bool
	// Now is the clock for timestamps, tokens and rate limits. The default is time.Now.
	Now func() time.Time
}

// Server is one GitHub with one App.
type Server struct {
	opts     Options
	web, api string
	http     *http.Server
	router   *router
	client   *http.Client
	closing  context.Context
	stop     context.CancelFunc

	// mu guards everything below and all that it leads to. It is never held while
	// sleeping, delivering a webhook or calling the caller's functions.
	mu            sync.Mutex
	changed       chan struct{} // closed at the next change; nil while nobody waits
	lastID        int64
	limits        Limits
	app           *app
	users         map[string]*user // by lower-case login, as are repos and teams
	emails        map[string]*user
	teams         map[string]*team
	repos         map[string]*Repo // former names included
	reposByID     map[int64]*Repo
	issuesByID    map[int64]*issue
	installations []*installation
	tokens        map[string]*token
	manifests     map[string]*registration
	faults        []*activeFault
	requests      []Request
	gitRequests   []Request
	gitFolder     string                      // holds the repositories that git serves; empty until the first fetch
	sources       map[string]*gitstore.Source // by folder
	outbox        outbox
	observers     []func(Event)
	inspectors    []Inspector
}

// New starts a server on a free loopback port.
func New(opts Options) (*Server, error) {
	key, err := sharedKey()
	if err != nil {
		return nil, fmt.Errorf("making the App's key: %w", err)
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("starting the sandbox: %w", err)
	}
	if opts.Now == nil {
		opts.Now = time.Now
	}
	if opts.Fail == nil {
		opts.Fail = func(err error) { panic(err) }
	}
	s := &Server{
		opts:       opts,
		web:        "http://" + listener.Addr().String(),
		client:     newWebhookClient(),
		lastID:     1 << 32, // GitHub's ids are past 32 bits, and never look like issue numbers
		users:      map[string]*user{},
		emails:     map[string]*user{},
		teams:      map[string]*team{},
		repos:      map[string]*Repo{},
		reposByID:  map[int64]*Repo{},
		issuesByID: map[int64]*issue{},
		tokens:     map[string]*token{},
		manifests:  map[string]*registration{},
		sources:    map[string]*gitstore.Source{},
		outbox:     outbox{lanes: map[int64][]func(){}},
	}
	s.api = s.web + s.apiPrefix()
	s.closing, s.stop = context.WithCancel(context.Background())
	s.app = s.defaultApp(key)
	s.router = newRouter()
	s.http = &http.Server{Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = s.http.Serve(listener) }() // returns when Close is called
	return s, nil
}

// Close stops serving and delivering. Snapshots still work afterwards.
func (s *Server) Close() {
	s.stop()
	_ = s.http.Close()
	_ = s.WaitDelivered(context.Background()) // cannot fail: the context never ends
	s.client.CloseIdleConnections()
	s.update(func() {
		_ = os.RemoveAll(s.gitFolder) // a temporary folder
		for _, source := range s.sources {
			_ = source.Close() // it was only read
		}
	})
}

// URL is the address of the REST API, with no slash at the end.
func (s *Server) URL() string { return s.api }

// WebURL is the address of the pages that a browser visits.
func (s *Server) WebURL() string { return s.web }

// Until waits for a condition on the sandbox's snapshots, trying it again after each change.
func (s *Server) Until(ctx context.Context, condition func() bool) error {
	for {
		changed := locked(s, func() chan struct{} {
			if s.changed == nil {
				s.changed = make(chan struct{})
			}
			return s.changed
		})
		if condition() {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return fmt.Errorf("waiting on the sandbox: %w", context.Cause(ctx))
		}
	}
}

func (s *Server) apiPrefix() string {
	if s.opts.Enterprise {
		return "/api/v3"
	}
	return ""
}

// locked reads state under the lock.
func locked[T any](s *Server, read func() T) T {
	s.mu.Lock()
	defer s.mu.Unlock()
	return read()
}

// update changes state and wakes those who wait on it.
func (s *Server) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}

// attempt runs an update, and passes its error to Options.Fail.
func (s *Server) attempt(change func() error) {
	var err error
	s.update(func() { err = change() })
	if err != nil {
		s.opts.Fail(fmt.Errorf("sandbox: %w", err))
	}
}

func (s *Server) nextID() int64 {
	s.lastID++
	return s.lastID
}

// now returns the time in whole seconds, as all of GitHub's timestamps are.
func (s *Server) now() time.Time { return s.opts.Now().UTC().Truncate(time.Second) }
