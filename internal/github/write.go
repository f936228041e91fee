package github

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// write sends a request that the [Pacer] counts.
func (r *Repo) write(ctx context.Context, req request, out any) error {
	if err := r.pace(ctx); err != nil {
		return fmt.Errorf("%s: %w", req.activity, err)
	}
	return r.client.do(ctx, req, out)
}

// create sends a write that would make a duplicate if it were repeated. After a broken connection
// or a 5xx the result may appear late, and a caller that looked at once would create it again.
// So the error is returned only once exists finds the result among the App's own, or the time is up.
func (r *Repo) create(ctx context.Context, req request, out any, exists func(ctx context.Context, self string) bool) error {
	err := r.write(ctx, req, out)
	if failed, ok := errors.AsType[*unavailable](err); !ok || failed.noEffect {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(r.app.config.LateWrite, serverTimeout))
	defer cancel()
	for pause := firstBackoff; ctx.Err() == nil; pause *= 2 {
		if self, err := r.app.Login(ctx); err == nil && exists(ctx, self) {
			break
		}
		sleep(ctx, pause)
	}
	return err
}

// sameText compares two texts but for white space, which GitHub may have changed.
func sameText(a, b string) bool { return slices.Equal(strings.Fields(a), strings.Fields(b)) }
