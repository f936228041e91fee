package sandbox

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The steps of a fetch. Each ends its request's String, so a [Fault] with Git set can take one as its Match.
const (
	GitConnect  = "git-connect"   // the first request
	GitListRefs = "git-list-refs" // only in version 2 of the protocol, and only if refs are asked for by name
	GitPack     = "git-pack"      // the negotiation and the pack; left out if the client lacks nothing
)

var gitPath = regexp.MustCompile(`^/([\w-]+/[\w.-]+)\.git/(info/refs|git-upload-pack|git-receive-pack)$`)

// GitRequests lists git's requests since the last ResetRequests, in the order in which their answers began.
func (s *Server) GitRequests() []Request {
	return locked(s, func() []Request { return slices.Clone(s.gitRequests) })
}

// Fetches is how many times git has connected to the repository and been let in, whether or not anything was new.
func (r *Repo) Fetches() int { return locked(r.s, func() int { return r.fetches }) }

// serveGit speaks git's smart HTTP protocol, for fetches only, through the system's git.
func (s *Server) serveGit(w http.ResponseWriter, r *http.Request) {
	body, err := readGitBody(w, r)
	if err != nil {
		http.Error(w, "Could not read the request: "+err.Error(), http.StatusBadRequest)
		return
	}
	logged := Request{Method: r.Method, Path: r.URL.Path, Git: gitStep(r, body), Status: http.StatusOK}
	faults := locked(s, func() faultPlan { return s.planFaults(logged) })
	faults.before(r.Context(), logged)

	var dir string
	logged.Fault = faults.failure != nil
	if f := faults.failure; f != nil && f.Status != 0 {
		err = refuse(f.Status, cmp.Or(f.Message, http.StatusText(f.Status)))
	} else {
		s.update(func() { dir, err = s.admitGit(r) })
	}
	refusal := refuse(http.StatusInternalServerError, fmt.Sprint(err))
	if err != nil {
		errors.As(err, &refusal)
		logged.Status = refusal.Status
	}
	s.update(func() { s.gitRequests = append(s.gitRequests, logged) })
	faults.after(logged)

	switch {
	case err != nil:
		if refusal.Status == http.StatusUnauthorized {
			w.Header().Set("WWW-Authenticate", `Basic realm="GitHub"`)
		}
		http.Error(w, refusal.Message, refusal.Status)
	case logged.Fault:
		var whole bytes.Buffer
		uploadPack(&whole, w.Header(), r, dir, body)
		_, _ = w.Write(whole.Bytes()[:whole.Len()/2]) // the client may be gone
		_ = http.NewResponseController(w).Flush()
		panic(http.ErrAbortHandler)
	default:
		uploadPack(w, w.Header(), r, dir, body)
	}
}

func readGitBody(w http.ResponseWriter, r *http.Request) (body []byte, err error) {
	reader := r.Body
	if r.Header.Get("Content-Encoding") == "gzip" {
		reader, err = gzip.NewReader(reader)
		if err != nil {
			return nil, err
		}
	}
	return io.ReadAll(http.MaxBytesReader(w, reader, maxRequestBytes))
}

func gitStep(r *http.Request, body []byte) string {
	switch {
	case r.Method == http.MethodGet:
		return GitConnect
	case bytes.Contains(body, []byte("command=ls-refs")):
		return GitListRefs
	}
	return GitPack
}

// admitGit checks a request of git's, and returns the folder of its repository, brought up to date.
func (s *Server) admitGit(r *http.Request) (dir string, err error) {
	if _, err := exec.LookPath("git"); err != nil {
		return "", notFound()
	}
	login, password, _ := r.BasicAuth()
	if login != "x-access-token" {
		return "", refuse(http.StatusUnauthorized, "Requires authentication")
	}
	t, err := s.findToken(password)
	if err != nil {
		return "", err
	}
	parts := gitPath.FindStringSubmatch(r.URL.Path)
	repo, service := s.repos[strings.ToLower(parts[1])], parts[2]
	if r.Method == http.MethodGet {
		service = r.URL.Query().Get("service")
	}
	switch {
	case repo == nil || !t.covers(repo):
		return "", refuse(http.StatusNotFound, "Repository not found.")
	case !t.allows(contents, "read"):
		return "", notAccessible()
	case service != "git-upload-pack":
		return "", refuse(http.StatusForbidden, "The sandbox serves only fetches, over the smart protocol.")
	case r.Method == http.MethodGet:
		repo.fetches++
	}
	return repo.writeBare()
}

// writeBare brings the repository's copy on disk up to date, and returns its folder.
func (r *Repo) writeBare() (dir string, err error) {
	s := r.s
	if err := s.closing.Err(); err != nil {
		return "", err // Close has removed the folder, or is about to
	}
	if s.gitFolder == "" {
		s.gitFolder, err = os.MkdirTemp("", "specbot-sandbox-")
		if err != nil {
			return "", err
		}
	}
	if r.bare == nil {
		r.bare = r.git.NewBare(filepath.Join(s.gitFolder, strconv.FormatInt(r.id, 10)))
	}
	return r.bare.Dir, r.bare.Update(branchPrefix+r.defaultBranch, r.refs)
}

// uploadPack has git answer a request. A failure reaches the client as an error in the answer, or as its early end.
func uploadPack(w io.Writer, header http.Header, r *http.Request, dir string, body []byte) {
	protocol := r.Header.Get("Git-Protocol")
	args := []string{"upload-pack", "--stateless-rpc"}
	header.Set("Content-Type", "application/x-git-upload-pack-result")
	if r.Method == http.MethodGet {
		args = append(args, "--advertise-refs")
		header.Set("Content-Type", "application/x-git-upload-pack-advertisement")
		_, _ = io.WriteString(w, "001e# service=git-upload-pack\n0000")
	}
	cmd := exec.CommandContext(r.Context(), "git", append(args, dir)...)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_NOSYSTEM=1", "GIT_PROTOCOL=" + protocol}
	cmd.Stdin, cmd.Stdout = bytes.NewReader(body), w
	_ = cmd.Run()
}
