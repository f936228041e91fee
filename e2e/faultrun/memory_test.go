//go:build linux

package faultrun

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/procfs"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

const mebibyte = 1 << 20

var reposInUse = flag.Int("repos", 20, "how many large repositories BenchmarkMemory uses")

// BenchmarkMemory gives the server's peak resident memory with many large repositories in use. Their mirrors are
// fetched one by one. Then, in each round, all get both kinds of push at once, and then all get /plan at once.
func BenchmarkMemory(b *testing.B) {
	generated := gittest.Generate(b, large)
	w := newScaleWorld(b)
	server, err := procfs.NewProc(w.replica(0).cmd.Process.Pid)
	qt.Must(b, err)
	watching, stop := context.WithCancel(b.Context())
	defer stop()
	children := make(chan usage, 1)
	go func() { children <- watchDescendants(watching, server.PID) }()
	peak := func() float64 {
		status, err := server.NewStatus()
		qt.Must(b, err)
		return float64(status.VmHWM) / mebibyte
	}

	var projects []*project
	for i := range *reposInUse {
		projects = append(projects, w.newProject(fmt.Sprint("acme/large-", i), generated))
	}
	w.gh.AddLatency(addedLatency)
	var beforePlans float64
	for b.Loop() {
		pushToAll(b, w, projects)
		if beforePlans == 0 {
			beforePlans = peak()
		}
		planInAll(b, w, projects)
	}
	stop()
	git := <-children
	b.ReportMetric(beforePlans, "peak-MiB-before-plans")
	b.ReportMetric(peak(), "peak-MiB")
	b.ReportMetric(float64(git.resident)/mebibyte, "git-peak-MiB")
	b.ReportMetric(float64(git.anonymous)/mebibyte, "git-peak-anonymous-MiB")
	b.ReportMetric(float64(w.replica(0).gauge("specbot_mirror_bytes"))/mebibyte, "disk-MiB")
}

func pushToAll(b *testing.B, w *world, projects []*project) {
	var code, spec []string
	for _, p := range projects {
		code, spec = append(code, p.push(codePush)), append(spec, p.push(specPush))
	}
	w.settle()
	for i, p := range projects {
		p.wantJudged(b, codePush, code[i])
		p.wantJudged(b, specPush, spec[i])
	}
}

// planInAll proposes a new feature in each project, with an earlier one's spec, and has it planned.
func planInAll(b *testing.B, w *world, projects []*project) {
	branch := fmt.Sprintf("%d-again", large.Features+projects[0].pushes)
	var pulls []int
	for _, p := range projects {
		p.developer.Push(branch, "Add a spec", sandbox.Files{"specs/" + branch + "/spec.md": p.File("main", p.features[1].Dir+"/spec.md")})
		pulls = append(pulls, p.developer.OpenPull(sandbox.NewPull{Head: branch}))
	}
	w.settle()
	for i, p := range projects {
		p.developer.Comment(pulls[i], "/plan")
	}
	w.settle()
	for i, p := range projects {
		plan := p.File(branch, "specs/"+branch+"/plan.md")
		if !slices.ContainsFunc(p.features[1].Files, func(file string) bool { return strings.Contains(plan, file) }) {
			b.Fatalf("the plan names no file of the feature that its spec repeats:\n%s\n%v", plan, p.Thread(pulls[i]).Comments)
		}
	}
}

// usage is memory in bytes. What is resident but not anonymous is mapped files, such as packs, which the kernel can take back.
type usage struct{ resident, anonymous uint64 }

// watchDescendants samples the sum over a process's descendants until ctx ends, and returns the peaks.
func watchDescendants(ctx context.Context, pid int) (peak usage) {
	for ctx.Err() == nil {
		all, _ := procfs.AllProcs() // a sample may be missed
		children := map[int][]procfs.Proc{}
		for _, p := range all {
			if stat, err := p.Stat(); err == nil {
				children[stat.PPID] = append(children[stat.PPID], p)
			}
		}
		var sum usage
		for pending := children[pid]; len(pending) > 0; pending = append(pending[1:], children[pending[0].PID]...) {
			// A child that has yet to become git shows the server's own memory.
			if status, err := pending[0].NewStatus(); err == nil && strings.HasPrefix(status.Name, "git") {
				sum = usage{sum.resident + status.VmRSS, sum.anonymous + status.RssAnon}
			}
		}
		peak = usage{max(peak.resident, sum.resident), max(peak.anonymous, sum.anonymous)}
		time.Sleep(100 * time.Millisecond)
	}
	return peak
}
