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
		return fmt.Errorf("%s: %w", req.doing, err)
	}
	return r.client.do(ctx, req, out)
}

// create is write for something that GitHub would make twice. After a broken connection or a 5xx,
// GitHub may still be at work or its lists behind, and a caller that looked at once would ask again.
// So the error is held back until shows finds the result among the App's own, or the time is up.
func (r *Repo) create(ctx context.Context, req request, out any, shows func(ctx context.Context, self string) bool) error {
	err := r.write(ctx, req, out)
	if failed, ok := errors.AsType[*unavailable](err); !ok || failed.noEffect {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(r.app.config.LateWrite, workTime))
	defer cancel()
	for pause := firstBackoff; ctx.Err() == nil; pause *= 2 {
		if self, err := r.app.Login(ctx); err == nil && shows(ctx, self) {
			break
		}
		sleep(ctx, pause)
	}
	return err
}

// sameText ignores white space, in case GitHub has tidied it.
func sameText(a, b string) bool { return slices.Equal(strings.Fields(a), strings.Fields(b)) }
