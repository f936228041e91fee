package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/cli"
	"github.com/specbot-dev/specbot/internal/server/doctor"
)

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the App, its webhook, git, the store and the model",
		Long: `Check the App's key, permissions and events, its webhook, the store and the model,
say whether repositories are read with git, and say how to mend what is wrong.

Run it with the server's settings. The server may be running. A model is asked for one word.
Exits 0 if nothing failed, 1 if a check failed, and 2 if a setting is not valid.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, _, err := loadSettings(cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			findings, err := doctor.Examine(cmd.Context(), cfg)
			if err != nil {
				return err
			}
			if err := doctor.Print(cmd.OutOrStdout(), findings); err != nil {
				return err
			}
			if slices.ContainsFunc(findings, func(f doctor.Finding) bool { return f.Status == doctor.Failed }) {
				return cli.ErrFailed
			}
			return nil
		},
	}
}
