package trace

import (
	"context"
	"io/fs"

	"github.com/specbot-dev/specbot/internal/repo/checkout"
)

// withoutIgnored hides the files of a checkout that git ignores. A commit has none.
func withoutIgnored(ctx context.Context, fsys fs.FS) (fs.FS, error) {
	if _, ok := fsys.(commitFS); ok {
		return fsys, nil
	}
	return checkout.WithoutIgnored(ctx, fsys)
}
