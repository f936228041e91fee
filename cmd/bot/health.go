package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/cli"
)

const healthTimeout = 4 * time.Second

func healthCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "health",
		Short: "Ask the server on this machine whether it is ready",
		Long: `Ask /readyz on SPECBOT_LISTEN, and exit 0 if the server is ready or 1 if not.
It is the container image's health check.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, _, err := loadSettings(cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			if err := askReady(cmd.Context(), cfg.Listen); err != nil {
				fmt.Fprintln(cmd.OutOrStdout(), "not ready:", err)
				return cli.ErrFailed
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "ready")
			return err
		},
	}
}

func askReady(ctx context.Context, listen string) error {
	host, port, err := net.SplitHostPort(listen)
	if err != nil {
		return err
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+net.JoinHostPort(host, port)+"/readyz", http.NoBody)
	if err != nil {
		return err
	}
	// A bare transport takes no proxy from the environment.
	client := http.Client{Transport: &http.Transport{}, Timeout: healthTimeout}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("/readyz answered %s; the server's log says why", response.Status)
	}
	return nil
}
