package gittest

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"
)

const (
	filesPerFolder  = 25
	filesPerFeature = 6
	importCommits   = 100 // the source files arrive in at most this many, before the first feature
)

// Shape says what to generate. The same shape gives the same commits.
type Shape struct {
	Files    int // source files and their tests; at least one
	Features int
	Seed     uint64
}

// Generated is a bare repository whose one branch is main.
type Generated struct {
	Dir      string
	Features []Feature
}

// Feature is a generated Spec Kit feature. Each has a commit, which also changes its files. Its last task is open.
type Feature struct {
	Dir   string   // such as specs/007-renew-loan
	Title string   // such as "Renew loan"
	Files []string // the source files that its tasks name
}

// Generate writes a repository of invented code in four languages to a temporary folder. It skips the test without git.
func Generate(tb testing.TB, shape Shape) Generated {
	tb.Helper()
	if _, err := exec.LookPath("git"); err != nil {
		tb.Skip("git is not installed")
	}
	g := Generated{Dir: tb.TempDir()}
	runWithInput(tb, nil, "init", "--quiet", "--bare", "--initial-branch=main", g.Dir)
	stream, feed := io.Pipe()
	defer stream.Close()
	go func() {
		h := history{out: bufio.NewWriterSize(feed, 1<<16), inventor: newInventor(shape.Seed)}
		g.Features = h.write(shape)
		feed.CloseWithError(h.out.Flush())
	}()
	runWithInput(tb, stream, "-C", g.Dir, "-c", "core.compression=1", "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet")
	return g
}

// Checkout returns a new folder with a checkout of main.
func (g Generated) Checkout(tb testing.TB) string {
	tb.Helper()
	dir := tb.TempDir()
	runWithInput(tb, nil, "clone", "--quiet", g.Dir, dir)
	return dir
}

func runWithInput(tb testing.TB, input io.Reader, args ...string) {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), "git", args...)
	cmd.Env, cmd.Stdin = []string{"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_NOSYSTEM=1"}, input
	if out, err := cmd.CombinedOutput(); err != nil {
		tb.Fatalf("git %q: %v\n%s", args, err, out)
	}
}

// history writes commits as git fast-import reads them. out keeps the first error for its Flush.
type history struct {
	*inventor
	out     *bufio.Writer
	commits int
	content bytes.Buffer
}

func (h *history) write(shape Shape) []Feature {
	files := h.sourceFiles(shape.Files)
	for batch := range slices.Chunk(files, (len(files)+importCommits-1)/importCommits) {
		h.commit("Add " + batch[0].topic[0] + " and " + batch[len(batch)-1].topic[0])
		for _, f := range batch {
			h.put(f.path, f.write)
		}
	}
	features := make([]Feature, shape.Features)
	for i := range features {
		changed := neighbours(h.random, files)
		f := h.feature(i+1, changed)
		h.commit(f.Title)
		h.put(f.Dir+"/spec.md", f.writeSpec)
		h.put(f.Dir+"/plan.md", f.writePlan)
		h.put(f.Dir+"/tasks.md", f.writeTasks)
		for _, file := range changed {
			file.functions++
			h.put(file.path, file.write)
		}
		features[i] = f.Feature
	}
	return features
}

// neighbours picks a few files from within two folders or so, as one piece of work would.
func neighbours(random *rand.Rand, files []*sourceFile) []*sourceFile {
	span := min(2*filesPerFolder, len(files))
	near := slices.Clone(files[random.IntN(len(files)-span+1):][:span])
	random.Shuffle(span, func(i, j int) { near[i], near[j] = near[j], near[i] })
	return near[:min(filesPerFeature, span)]
}

func (h *history) commit(message string) {
	h.commits++
	when := time.Date(2024, 1, 1, 9*h.commits, 0, 0, 0, time.UTC)
	fmt.Fprintf(h.out, "commit refs/heads/main\ncommitter developer <developer@example.com> %d +0000\ndata %d\n%s\n", when.Unix(), len(message), message)
}

func (h *history) put(path string, write func(io.Writer)) {
	h.content.Reset()
	write(&h.content)
	fmt.Fprintf(h.out, "M 100644 inline %s\ndata %d\n%s\n", path, h.content.Len(), h.content.Bytes())
}
