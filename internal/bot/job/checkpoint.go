package job

import (
	"context"
	"encoding/json"
	"fmt"
)

// Save stores a checkpoint: a value that the job's later attempts can load. A
// job can outlive an upgrade, so keys and JSON field names must not change.
func Save[T any](ctx context.Context, c *Context, key string, value T) error {
	encoded, err := json.Marshal(value)
	if err == nil {
		err = c.run.Save(ctx, key, encoded)
	}
	if err != nil {
		return fmt.Errorf("saving the job's progress: %w", err)
	}
	return nil
}

// Load returns the checkpoint under key, or T's zero value if there is none.
func Load[T any](ctx context.Context, c *Context, key string) (value T, ok bool, err error) {
	encoded, ok, err := c.run.Load(ctx, key)
	if err == nil && ok {
		err = json.Unmarshal(encoded, &value)
	}
	if err != nil {
		return value, false, fmt.Errorf("loading the job's progress: %w", err)
	}
	return value, ok, nil
}

// Once returns the checkpoint under key, and computes and saves it if there is none.
func Once[T any](ctx context.Context, c *Context, key string, compute func() (T, error)) (T, error) {
	value, ok, err := Load[T](ctx, c, key)
	if err != nil || ok {
		return value, err
	}
	value, err = compute()
	if err != nil {
		return value, err
	}
	return value, Save(ctx, c, key, value)
}
