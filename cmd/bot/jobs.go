package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/server"
)

func jobsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "jobs",
		Short: "List and retry the jobs that gave up",
		Long: `List and retry the jobs that gave up.

Run it with the server's SPECBOT_DATA_DIR or SPECBOT_REDIS_URL. The server may be running.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(jobsListCommand(), jobsRetryCommand())
	return cmd
}

func jobsListCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the jobs that gave up, oldest first",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if format != "text" && format != "json" {
				return fmt.Errorf("--format is %q; use text or json", format)
			}
			return withFailedJobs(cmd, func(ctx context.Context, store server.FailedJobs) error {
				failures, err := store.Failed(ctx)
				if err != nil {
					return err
				}
				rows := make([]failedJob, len(failures))
				for i, failure := range failures {
					rows[i] = describeFailure(failure)
				}
				if format == "json" {
					return json.NewEncoder(cmd.OutOrStdout()).Encode(rows)
				}
				return printFailedJobs(cmd.OutOrStdout(), rows)
			})
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "text or json")
	return cmd
}

func jobsRetryCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "retry (ID... | --all)",
		Short: "Queue jobs that gave up again",
		RunE: func(cmd *cobra.Command, ids []string) error {
			if all == (len(ids) > 0) {
				return errors.New(`give either ids from "specbot jobs list" or --all`)
			}
			return withFailedJobs(cmd, func(ctx context.Context, store server.FailedJobs) error {
				if all {
					failures, err := store.Failed(ctx)
					if err != nil {
						return err
					}
					for _, failure := range failures {
						ids = append(ids, failure.Record.Item.ID)
					}
				}
				return retryJobs(ctx, cmd.OutOrStdout(), store, ids)
			})
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "retry every job that gave up")
	return cmd
}

func withFailedJobs(cmd *cobra.Command, use func(context.Context, server.FailedJobs) error) error {
	cfg, _, err := loadSettings(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	store, err := server.OpenFailedJobs(cmd.Context(), cfg)
	if err != nil {
		return err
	}
	return errors.Join(use(cmd.Context(), store), store.Close())
}

func retryJobs(ctx context.Context, out io.Writer, store server.FailedJobs, ids []string) error {
	var errs []error
	for _, id := range ids {
		if err := store.Retry(ctx, id); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", id, err))
		}
	}
	_, err := fmt.Fprintf(out, "Queued %d of %d again.\n", len(ids)-len(errs), len(ids))
	return errors.Join(append(errs, err)...)
}

type failedJob struct {
	ID       string    `json:"id"`
	FailedAt time.Time `json:"failed_at"`
	Where    string    `json:"where"`
	What     string    `json:"what"`
	Attempts int       `json:"attempts"`
	Error    string    `json:"error"`
}

func describeFailure(f queue.Failure) failedJob {
	row := failedJob{
		ID: f.Record.Item.ID, FailedAt: f.At.UTC().Truncate(time.Second), Where: f.Record.Item.Thread, What: "unreadable",
		Attempts: f.Record.Progress.Attempts, Error: f.Record.Progress.LastError,
	}
	var j job.Job
	if json.Unmarshal(f.Record.Item.Payload, &j) != nil {
		return row
	}
	row.Where, row.What = j.Where(), string(j.Kind)
	var commands []string
	for _, call := range j.Calls {
		commands = append(commands, "/"+call.Name)
	}
	if len(commands) > 0 {
		row.What = strings.Join(commands, " ")
	}
	return row
}

func printFailedJobs(out io.Writer, rows []failedJob) error {
	if len(rows) == 0 {
		_, err := fmt.Fprintln(out, "No job has given up.")
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ID\tFAILED AT\tWHERE\tWHAT\tATTEMPTS\tERROR")
	for _, row := range rows {
		// An error can quote what anyone wrote, so it must not steer the terminal.
		oneLine := strings.Join(strings.FieldsFunc(row.Error, unicode.IsControl), " ")
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%s\n", row.ID, row.FailedAt.Format(time.RFC3339), row.Where, row.What, row.Attempts, oneLine)
	}
	return table.Flush()
}
