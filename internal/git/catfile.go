package git

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
)

var (
	errMissing = errors.New("the object is not in the repository")
	errClosed  = errors.New("the repository is closed")
)

// An object is what git cat-file says of an id.
type object struct {
	kind    string // blob, tree, commit or tag
	size    int64
	content []byte
}

// catFile is a running git cat-file, which answers for one object at a time.
// It starts on first use, and again after a failure.
type catFile struct {
	repo *Repo
	mode string // --batch, or --batch-check for no content

	mu     sync.Mutex
	cmd    *exec.Cmd
	in     io.Writer
	out    *bufio.Reader
	kill   context.CancelFunc
	closed bool
}

func (c *catFile) read(ctx context.Context, id string) (object, error) {
	if err := requireIDs(id); err != nil {
		return object{}, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.start(); err != nil {
		return object{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, readTimeout)
	defer cancel()
	stopWatching := context.AfterFunc(ctx, c.kill)
	_, _ = io.WriteString(c.in, id+"\n") // if git has ended, its output says why
	found, err := readObject(c.out, c.mode == "--batch")
	interrupted := !stopWatching()
	if interrupted {
		c.stop()
		return object{}, fmt.Errorf("git cat-file: %w", ctx.Err())
	}
	if err != nil && !errors.Is(err, errMissing) {
		// A process that a signal ended says nothing about the repository.
		status := c.stop()
		if status > 0 || exitCode(err) > 0 {
			c.repo.damaged.Store(true)
		}
	}
	return found, err
}

func (c *catFile) start() error {
	if c.closed {
		return errClosed
	}
	if c.cmd != nil {
		return nil
	}
	life, kill := context.WithCancel(context.Background())
	cmd := c.repo.command(life, call{args: []string{"cat-file", c.mode}})
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	// git calls a corrupt object missing, after a complaint. In one stream, the complaint is read first.
	cmd.Stderr = cmd.Stdout
	startErr := cmd.Start()
	if err := errors.Join(inErr, outErr, startErr); err != nil {
		kill()
		if _, gone := os.Stat(c.repo.dir); gone != nil {
			c.repo.damaged.Store(true)
		}
		return startError("cat-file", err)
	}
	c.cmd, c.in, c.out, c.kill = cmd, in, bufio.NewReaderSize(out, 64<<10), kill
	return nil
}

// stop ends the process, and returns its exit status: -1 unless it had ended by itself.
func (c *catFile) stop() (status int) {
	cmd := c.cmd
	if cmd == nil {
		return 0
	}
	c.cmd = nil
	c.kill()
	_ = cmd.Wait() // the status says how it ended
	return cmd.ProcessState.ExitCode()
}

func (c *catFile) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stop()
	c.closed = true
}

// readObject reads one answer of git cat-file.
func readObject(out *bufio.Reader, withContent bool) (object, error) {
	for {
		line, err := out.ReadString('\n')
		header := strings.Fields(line)
		switch {
		case strings.HasPrefix(line, "error:"), strings.HasPrefix(line, "fatal:"):
			return object{}, &Error{Command: "cat-file", Code: 128, Message: strings.TrimSpace(line)}
		case err != nil:
			return object{}, fmt.Errorf("git cat-file: %w", io.ErrUnexpectedEOF)
		case len(header) < 2 || !IsID(header[0]): // a warning
		case len(header) == 2:
			return object{}, errMissing
		default:
			return readContent(out, header[1], header[2], withContent)
		}
	}
}

func readContent(out *bufio.Reader, kind, size string, withContent bool) (object, error) {
	n, err := strconv.ParseUint(size, 10, 62)
	if err != nil {
		return object{}, fmt.Errorf("git cat-file: %q is not a size", size)
	}
	found := object{kind: kind, size: int64(n)}
	switch {
	case !withContent:
		return found, nil
	case n > MaxFileSize:
		_, err = io.CopyN(io.Discard, out, found.size)
	default:
		found.content = make([]byte, n)
		_, err = io.ReadFull(out, found.content)
	}
	if end, _ := out.ReadByte(); err != nil || end != '\n' {
		return object{}, fmt.Errorf("git cat-file: %w", io.ErrUnexpectedEOF)
	}
	return found, nil
}
