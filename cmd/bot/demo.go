package main

import (
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/demo"
)

func demoCommand() *cobra.Command {
	var opts demo.Options
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch the bot take an issue to a spec, a plan and tasks",
		Long: `Run the real server against a stand-in for GitHub on this machine. It needs no
account, key or service, prints the conversation as it happens, and leaves a
git repository and an HTML page of the threads.

With SPECBOT_MODEL_PROVIDER and its settings, that model writes the drafts, and
is sent the issue and parts of the repository. Other settings are ignored.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts.Environ, opts.Out = os.Environ(), cmd.OutOrStdout()
			opts.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
			return demo.Run(cmd.Context(), opts)
		},
	}
	cmd.Flags().StringVar(&opts.IssueFile, "issue", "", "use the issue in `FILE`, whose first line is its title")
	cmd.Flags().StringVar(&opts.RepoDir, "repo", "", "work on a copy of the checkout in `DIR`, less what its .gitignore files name")
	cmd.Flags().StringVar(&opts.OutDir, "out", "", "leave the results in `DIR`, new or empty (default: a temporary folder)")
	return cmd
}
