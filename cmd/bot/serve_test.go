package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestTheServerLinksNoGitTransport(t *testing.T) {
	const goGit = "github.com/go-git/go-git/v5"
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	linked := strings.Fields(string(out))
	if !slices.Contains(linked, "github.com/specbot-dev/specbot/internal/server") {
		t.Fatalf("go list did not list the server's packages:\n%s", out)
	}
	for _, pkg := range linked {
		if pkg == goGit || strings.HasPrefix(pkg, goGit+"/plumbing/transport") || strings.HasPrefix(pkg, "golang.org/x/crypto/ssh") {
			t.Errorf("the server links %s", pkg)
		}
	}
}
