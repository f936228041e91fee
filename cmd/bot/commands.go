package main

import "github.com/spf13/cobra"

func commands() []*cobra.Command {
	return []*cobra.Command{
		serveCommand(),
		demoCommand(),
		checkCommand(),
		traceCommand(),
		doctorCommand(),
		jobsCommand(),
		healthCommand(),
		versionCommand(),
	}
}
