package git

import "context"

// IsShallow reports whether the history is cut short. Its oldest commits then seem to add every file.
func (r *Repo) IsShallow(ctx context.Context) (bool, error) {
	answer, err := r.line(ctx, "rev-parse", "--is-shallow-repository")
	return answer == "true", err
}

// StayOffline keeps git from fetching what a partial clone lacks, which it does
// one file at a time. Such reads fail instead. Call it before the first read.
func (r *Repo) StayOffline() {
	r.settings = append(r.settings, setting{"protocol.allow", "never"})
	r.env = append(r.env, "GIT_ALLOW_PROTOCOL=")
}
