package sandbox_test

import (
	"testing"

	"github.com/specbot-dev/specbot/internal/sandbox"
)

// BenchmarkFeatures shows how the cost of one feature's traffic grows with the number that a server holds.
func BenchmarkFeatures(b *testing.B) {
	for _, features := range []int{100, 1000} {
		b.Run(itoa(features), func(b *testing.B) {
			for b.Loop() {
				w := startWorld(b, sandbox.Options{})
				for r := range 50 {
					addFeatures(w, "acme/r"+itoa(r), features/50)
					w.take()
				}
				w.gh.Close()
			}
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*features), "ms/feature")
		})
	}
}

func addFeatures(w *world, repo string, count int) {
	person := w.gh.CreateRepo(repo, sandbox.Files{"README.md": "Hello\n"}).User("writer", sandbox.Write)
	for n := range count {
		branch, path := "f"+itoa(n), " /repos/"+repo
		person.Comment(person.OpenIssue("Feature", "Text"), "/specify")
		w.api(200, "GET"+path+"/git/matching-refs/heads/")
		w.api(200, "GET"+path+"/git/trees/main?recursive=1")
		sha := person.Push(branch, "Add", sandbox.Files{"specs/" + branch + "/spec.md": "Spec\n"})
		pull := w.api(201, "POST"+path+"/pulls", `{"title":"x","base":"main","head":"`, branch, `"}`).Get("number").Raw
		w.api(200, "GET"+path+"/compare/main..."+sha)
		w.api(201, "POST"+path+"/check-runs", `{"name":"x","conclusion":"success","head_sha":"`, sha, `"}`)
		w.api(201, "POST"+path+"/issues/"+pull+"/comments", `{"body":"Report"}`)
	}
}
