package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/repo/checkout"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/charset"
)

type relatedFlags struct {
	format string
	limit  int
}

func relatedCommand() *cobra.Command {
	var flags relatedFlags
	cmd := &cobra.Command{
		Use:   "related FILE",
		Short: "Find the files and earlier features that an issue or a spec concerns",
		Long: `Show the source files that the work will most likely change, best first and with why;
their tests; and the earlier features most like it.

FILE holds an issue or a spec; "-" is standard input. The repository is the one that holds the
working directory. Its history counts where git is installed. Nothing is written to it.

Exit status: 0 fine, even if nothing is found; 2 could not run.`,
		Example: `  specbot related specs/012-loan-renewal/spec.md
  echo "Let members renew a loan" | specbot related -
  specbot related --format json --limit 20 issue.md`,
		RunE: flags.run,
	}
	cmd.Flags().StringVar(&flags.format, "format", "text", "how to print the result: "+relatedFormats.String())
	cmd.Flags().IntVar(&flags.limit, "limit", 10, "show at most `N` files, and as many tests and features")
	return cmd
}

func (f *relatedFlags) run(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return errors.New(`related takes one FILE that holds an issue or a spec, or "-" for standard input`)
	}
	if f.limit < 1 {
		return fmt.Errorf("--limit is %d; use 1 or more", f.limit)
	}
	format, err := relatedFormats.Lookup(f.format)
	if err != nil {
		return err
	}
	text, err := readRequest(args[0], cmd.InOrStdin())
	if err != nil {
		return err
	}
	local, err := checkout.Open(".")
	if err != nil {
		return err
	}
	defer local.Close()

	feature, err := featureHolding(local, args[0])
	if err != nil {
		return err
	}
	result, err := rankCheckout(cmd.Context(), local, related.Query{Text: text, Limit: f.limit, Feature: feature}, cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	if err := format.Write(cmd.OutOrStdout(), relatedView{result, local.Display}); err != nil {
		return fmt.Errorf("writing the result: %w", err)
	}
	return nil
}

// readRequest returns the text of a file, or of stdin for "-".
func readRequest(name string, stdin io.Reader) (string, error) {
	in := stdin
	if name == "-" {
		name = "standard input"
	} else {
		file, err := openRequest(name)
		if err != nil {
			return "", err
		}
		defer file.Close()
		in = file
	}
	raw, err := io.ReadAll(io.LimitReader(in, spec.MaxFileSize+1))
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", name, err)
	}
	if len(raw) > spec.MaxFileSize {
		return "", fmt.Errorf("%s is over %d MiB; give only the issue or the spec", name, spec.MaxFileSize>>20)
	}
	decoded, err := charset.Decode(raw)
	if err != nil {
		return "", fmt.Errorf("%s cannot be read: %w; save it as UTF-8 text", name, err)
	}
	if strings.TrimSpace(decoded.Text) == "" {
		return "", fmt.Errorf("%s is empty; describe the work in it", name)
	}
	return decoded.Text, nil
}

func openRequest(name string) (*os.File, error) {
	info, err := os.Stat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf(`%s does not exist; name a file that holds an issue or a spec, or "-" for standard input`, name)
	}
	if err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name a file in it, such as spec.md", name)
	}
	return os.Open(name)
}

// featureHolding returns the folder of the checkout's feature that a file belongs to, or "".
func featureHolding(local *checkout.Checkout, file string) (string, error) {
	if file == "-" {
		return "", nil
	}
	inside, ok := local.Name(file)
	if !ok {
		return "", nil
	}
	return spec.FolderOf(local.FS, inside)
}

// rankCheckout ranks the files as they are on disk. It says on notes why it goes without history.
func rankCheckout(ctx context.Context, local *checkout.Checkout, q related.Query, notes io.Writer) (related.Result, error) {
	files, err := checkout.WithoutIgnored(ctx, quickFS{local.FS, os.DirFS(local.Root)})
	if err != nil {
		return related.Result{}, err
	}
	history, head, err := openHistory(ctx, local.Root)
	if err == nil {
		defer history.Close()
	} else if _, absent := os.Lstat(filepath.Join(local.Root, ".git")); absent == nil && !errors.Is(err, git.ErrUnknownRevision) {
		fmt.Fprintln(notes, "specbot: history is left out:", err)
	}
	index, err := related.OpenCheckout(files, history, head)
	if err != nil {
		return related.Result{}, err
	}
	return index.Rank(ctx, q)
}

func openHistory(ctx context.Context, root string) (repo *git.Repo, head string, err error) {
	repo, err = git.Open(ctx, root)
	if err != nil {
		return nil, "", err
	}
	head, err = repo.Resolve(ctx, "HEAD")
	if err != nil {
		repo.Close()
		return nil, "", err
	}
	return repo, head, nil
}
