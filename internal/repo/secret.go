package repo

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var secretContent = lazy.MustCompile(`-----BEGIN [A-Z ]*PRIVATE KEY|\b(AKIA|ASIA)[0-9A-Z]{16}\b|\bgh[pousr]_\w{30,}|\bgithub_pat_\w{30,}|\bglpat-[\w-]{20,}|` +
	`\bsk-[\w-]{32,}|\b[sr]k_live_\w{16,}|\bxox[abprs]-[\w-]{16,}|\bAIza[\w-]{35}|\bnpm_\w{36}|://[^\s/:@]+:[^\s/@$<{%]{12,}@`)

// HoldsSecret reports whether a text has something shaped like a key or a password.
func HoldsSecret(text string) bool {
	// The pattern is slow, so it is tried only on lines that have a part of it.
	for line := range strings.Lines(text) {
		hinted := strs.ContainsAny(line, "-----BEGIN", "AKIA", "ASIA", "ghp_", "gho_", "ghu_", "ghs_", "ghr_", "_pat_", "glpat-", "sk-", "k_live_", "xox", "AIza", "npm_", "://")
		if hinted && secretContent.MatchString(line) {
			return true
		}
	}
	return false
}
