package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/internal/github"
)

func (a *attempt) judgeTrace(_ context.Context, _ *inspection) (github.CheckRun, error) {
	return github.CheckRun{Conclusion: success, Title: "Nothing to trace", Summary: "No code is traced."}, nil
}
