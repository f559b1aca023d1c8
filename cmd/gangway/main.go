// Command gangway is a self-hosted sign-up and onboarding service.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// The exit codes beside 0.
const (
	exitFailure = 1
	exitUsage   = 2
)

// usageError is a command line that makes no sense.
type usageError struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx))
}

func run(ctx context.Context) int {
	root := group("gangway", "Gangway signs users up, and loses none of the work that follows.",
		devCommand(), apiCommand(), workerCommand(), monitorCommand(), migrateCommand(),
		appCommand(), usersCommand(), invitationsCommand(), jobsCommand(), doctorCommand(), secretCommand(), versionCommand())
	root.Long = root.Short + "\n\nTry it with `gangway dev`. All other commands take their settings from GANGWAY_… variables;\ndocs/configuration.md lists them."
	root.Version, root.SilenceErrors, root.SilenceUsage = release(), true, true
	understood := false
	root.PersistentPreRun = func(*cobra.Command, []string) { understood = true }

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "gangway:", err)
	if _, misused := errors.AsType[usageError](err); misused || !understood {
		fmt.Fprintf(os.Stderr, "See `%s --help`.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}

// group is a command that only holds others. Without a Run, cobra would answer a misspelt one with success.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, SuggestionsMinimumDistance: 2}
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		if similar := cmd.SuggestionsFor(args[0]); len(similar) > 0 {
			return usageError{fmt.Errorf("there is no command %q; did you mean %q?", args[0], similar[0])}
		}
		return usageError{fmt.Errorf("there is no command %q", args[0])}
	}
	cmd.AddCommand(commands...)
	return cmd
}

// onlyFlags refuses arguments, and names the flag that was probably meant.
func onlyFlags(likely string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fmt.Errorf("this command takes only flags, as in %s %q", likely, args[0])
		}
		return nil
	}
}
