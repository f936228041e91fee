//go:build unix

package faultrun

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

var (
	full     = flag.Bool("full", false, "run the long forms: 1,000 commands in the fault run, and every kill on Redis too")
	seed     = flag.Uint64("seed", 1, "of the fault run's commands, deliveries and faults")
	prebuilt = flag.String("bot", "", "the absolute path of a specbot to test, in place of one built from this tree")

	scratchDir string
)

func TestMain(m *testing.M) {
	var err error
	scratchDir, err = os.MkdirTemp("", "faultrun")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratchDir)
	m.Run()
}

var buildBot = sync.OnceValues(func() (string, error) {
	if *prebuilt != "" {
		return *prebuilt, nil
	}
	binary := filepath.Join(scratchDir, "specbot")
	build := exec.CommandContext(context.Background(), "go", "build", "-ldflags=-s -w", "-o", binary, "../../cmd/bot")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building specbot: %w\n%s", err, output)
	}
	return binary, nil
})

// process is one run of specbot serve.
type process struct {
	t        testing.TB
	cmd      *exec.Cmd
	ended    chan struct{}
	cacheDir string

	mu  sync.Mutex
	log []logLine
}

type logLine struct {
	Level, Msg, URL, Outcome string
	text                     string
}

// serve starts a process with no settings but env, and waits until it listens.
func serve(t testing.TB, env []string) *process {
	t.Helper()
	binary, err := buildBot()
	qt.Must(t, err)
	p := &process{t: t, cmd: exec.CommandContext(t.Context(), binary, "serve"), ended: make(chan struct{})}
	p.cmd.Env = env
	stderr, err := p.cmd.StderrPipe()
	qt.Must(t, err)
	qt.Must(t, p.cmd.Start())
	go p.follow(stderr)
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			p.logProblems()
		}
	})
	qt.Eventually(t, "specbot to listen", func() bool { return p.url() != "" })
	return p
}

func (p *process) follow(stderr io.Reader) {
	defer close(p.ended)
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		line := logLine{text: lines.Text()}
		_ = json.Unmarshal(lines.Bytes(), &line) // a crash is not JSON, and is kept as text
		p.mu.Lock()
		p.log = append(p.log, line)
		p.mu.Unlock()
	}
	_ = p.cmd.Wait() // wait reads the exit code
}

func (p *process) logged(match func(logLine) bool) (lines []logLine) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, line := range p.log {
		if match(line) {
			lines = append(lines, line)
		}
	}
	return lines
}

func (p *process) logProblems() {
	const most = 20
	lines := p.logged(func(line logLine) bool { return line.Level != "INFO" })
	for _, line := range lines[max(0, len(lines)-most):] {
		p.t.Logf("process %d: %s", p.cmd.Process.Pid, line.text)
	}
}

func (p *process) url() string {
	for _, line := range p.logged(func(line logLine) bool { return line.Msg == "listening" }) {
		return line.URL
	}
	return ""
}

// runs counts the runs of jobs that ended in this process with an outcome.
func (p *process) runs(outcome string) int {
	return len(p.logged(func(line logLine) bool { return line.Msg == "job ran" && line.Outcome == outcome }))
}

func (p *process) signal(signal syscall.Signal) {
	p.t.Helper()
	qt.Must(p.t, p.cmd.Process.Signal(signal))
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill() // it may have ended already
	<-p.ended
}

func (p *process) wait() (exitCode int) {
	<-p.ended
	return p.cmd.ProcessState.ExitCode()
}

// gauge reads a metric. It is -1 while that cannot be read.
func (p *process) gauge(name string) int {
	request, err := http.NewRequestWithContext(p.t.Context(), http.MethodGet, p.url()+"/metrics", nil)
	qt.Must(p.t, err)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return -1
	}
	defer response.Body.Close()
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if value, ok := strings.CutPrefix(lines.Text(), name+" "); ok {
			n, err := strconv.ParseFloat(value, 64)
			qt.Must(p.t, err)
			return int(n)
		}
	}
	return -1
}
