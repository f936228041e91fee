package trace

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// mapInParallel calls do for each item, on every core, and returns the results in
// order. Each goroutine passes the same scratch space to all its calls.
func mapInParallel[Item, Result, Scratch any](ctx context.Context, items []Item, do func(Item, *Scratch) (Result, error)) ([]Result, error) {
	results := make([]Result, len(items))
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range runtime.GOMAXPROCS(0) {
		group.Go(func() (err error) {
			var scratch Scratch
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(items) {
					return nil
				}
				results[i], err = do(items[i], &scratch)
				if err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return results, group.Wait()
}
