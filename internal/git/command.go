package git

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// readTimeout bounds each call but a fetch and a repack.
const readTimeout = 2 * time.Minute

// Error is a run of git that failed.
type Error struct {
	Command string // such as "log"
	Code    int    // its exit status
	Message string // git's own words
}

func (e *Error) Error() string {
	if e.Message == "" {
		return fmt.Sprintf("git %s: exit status %d", e.Command, e.Code)
	}
	return "git " + e.Command + ": " + e.Message
}

// exitCode returns the status with which git failed, or 0 if err is anything else.
func exitCode(err error) int {
	if failed, ok := errors.AsType[*Error](err); ok {
		return failed.Code
	}
	return 0
}

// A call is one run of git.
type call struct {
	args     []string
	settings []setting
	stdin    io.Reader
	timeout  time.Duration // 0 is readTimeout
	// hasChildren makes a time-out end git's own child processes too.
	hasChildren bool
}

// command prepares a call. Settings go through the environment, since one may hold a token.
func (r *Repo) command(ctx context.Context, c call) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "git", c.args...)
	cmd.Dir, cmd.Stdin, cmd.WaitDelay = r.dir, c.stdin, time.Second
	settings := slices.Concat(commonSettings, r.settings, c.settings)
	cmd.Env = withSettings(r.env, settings)
	if c.hasChildren {
		cancelAsGroup(cmd)
	}
	return cmd
}

// withSettings adds settings to an environment, after those that it has.
func withSettings(env []string, settings []setting) []string {
	env, count := slices.Clone(env), 0
	for _, variable := range env {
		if value, ok := strings.CutPrefix(variable, "GIT_CONFIG_COUNT="); ok {
			_, _ = fmt.Sscan(value, &count) // git would refuse what is not a number
		}
	}
	for _, s := range settings {
		env = append(env, fmt.Sprintf("GIT_CONFIG_KEY_%d=%s", count, s.key), fmt.Sprintf("GIT_CONFIG_VALUE_%d=%s", count, s.value))
		count++
	}
	return append(env, fmt.Sprintf("GIT_CONFIG_COUNT=%d", count))
}

// stream runs a call, and has read consume its output.
func (r *Repo) stream(ctx context.Context, c call, read func(*bufio.Reader) error) error {
	if c.timeout == 0 {
		c.timeout = readTimeout
	}
	ctx, cancel := context.WithTimeoutCause(ctx, c.timeout, fmt.Errorf("it took more than %s", c.timeout))
	defer cancel()
	cmd := r.command(ctx, c)
	var stderr lastBytes
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return startError(c.args[0], err)
	}
	readErr := read(bufio.NewReaderSize(stdout, 64<<10))
	stopped := readErr != nil && !errors.Is(readErr, io.ErrUnexpectedEOF)
	if stopped {
		cancel()
	}
	err = cmd.Wait()
	exit, failed := errors.AsType[*exec.ExitError](err)
	switch {
	case stopped, err == nil:
		return readErr
	case ctx.Err() != nil:
		return fmt.Errorf("git %s: %w", c.args[0], context.Cause(ctx))
	case failed:
		return &Error{Command: c.args[0], Code: exit.ExitCode(), Message: strs.OneLine(string(stderr))}
	}
	return fmt.Errorf("git %s: %w", c.args[0], err)
}

// startError keeps only the text of err, which may match fs.ErrNotExist and so pass for a missing file.
func startError(command string, err error) error {
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("git %s: %w", command, err)
	}
	return fmt.Errorf("starting git %s: %s", command, err.Error())
}

// output runs a call, and returns what it printed, even if it failed.
func (r *Repo) output(ctx context.Context, c call) (string, error) {
	var out strings.Builder
	err := r.stream(ctx, c, func(stdout *bufio.Reader) error {
		_, err := stdout.WriteTo(&out)
		return err
	})
	return out.String(), err
}

func (r *Repo) line(ctx context.Context, args ...string) (string, error) {
	out, err := r.output(ctx, call{args: args})
	return strings.TrimSpace(out), err
}

// field reads up to the next zero byte, which parts the output of -z.
func field(out *bufio.Reader) (string, error) {
	text, err := out.ReadString(0)
	if errors.Is(err, io.EOF) {
		return "", io.ErrUnexpectedEOF
	}
	return strings.TrimSuffix(text, "\x00"), err
}

// fields splits the output of -z.
func fields(out string) []string {
	return strings.FieldsFunc(out, func(r rune) bool { return r == 0 })
}

// literal makes pathspecs that match the paths as they are spelled.
func literal(magic string, paths []string) []string {
	specs := make([]string, len(paths))
	for i, path := range paths {
		specs[i] = ":(" + magic + ")" + path
	}
	return specs
}

// lastBytes keeps the end of what is written to it, where git gives its reason.
type lastBytes []byte

func (b *lastBytes) Write(p []byte) (int, error) {
	const limit = 1000
	*b = append(*b, p...)
	*b = (*b)[max(0, len(*b)-limit):]
	return len(p), nil
}
