package cli

import (
	"bytes"
	"os/exec"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/git/gittest"
)

// BenchmarkRelatedAgainstGitGrep ranks a very large checkout, with no index to start from.
func BenchmarkRelatedAgainstGitGrep(b *testing.B) {
	generated := gittest.Generate(b, gittest.Shape{Files: 50_000, Features: 500, Seed: 1})
	b.Chdir(generated.Checkout(b))
	feature := generated.Features[len(generated.Features)-1]

	var ranked, grepped time.Duration
	for b.Loop() {
		start := time.Now()
		if _, err := exec.CommandContext(b.Context(), "git", "grep", "-c", strings.Fields(feature.Title)[0]).Output(); err != nil {
			b.Fatal(err)
		}
		grepped += time.Since(start)

		var out bytes.Buffer
		cmd := relatedCommand()
		cmd.SetArgs([]string{path.Join(feature.Dir, "spec.md")})
		cmd.SetOut(&out)
		start = time.Now()
		if err := cmd.ExecuteContext(b.Context()); err != nil {
			b.Fatal(err)
		}
		ranked += time.Since(start)
		if !strings.Contains(out.String(), "Files likely to change") {
			b.Fatalf("no file was found:\n%s", &out)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ranked.Seconds()*1000/float64(b.N), "related-ms")
	b.ReportMetric(grepped.Seconds()*1000/float64(b.N), "grep-ms")
	b.ReportMetric(float64(ranked)/float64(grepped), "x-grep")
}
