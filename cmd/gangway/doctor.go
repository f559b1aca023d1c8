package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/cmd/gangway/internal/doctor"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/redisconn"
)

func doctorCommand() *cobra.Command {
	cmd := withJSON(&cobra.Command{
		Use: "doctor", Short: "Check the settings, PostgreSQL, Redis, the mail server and the workers", Args: cobra.NoArgs,
		Long: "Check the installation, and say how to mend what is wrong. Run it with a worker's settings.\n\nIt exits with 1 if a check fails; warnings do not count.",
	})
	sendTo := cmd.Flags().String("send-to", "", "also send a test mail to this `address`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		options := doctor.Options{Environment: os.Environ()}
		if *sendTo != "" {
			email, err := account.ParseEmail(*sendTo)
			if err != nil {
				return usageError{fmt.Errorf("--send-to: %w", err)}
			}
			options.SendTo = &email
		}
		redisconn.LogTo(slog.New(slog.DiscardHandler))
		findings := doctor.Examine(cmd.Context(), options)
		var rows []row
		var verdict error
		for _, f := range findings {
			if rows = append(rows, row{string(f.Status), f.Check, f.Detail}); f.Remedy != "" {
				rows = append(rows, row{"", "", "→ " + f.Remedy})
			}
			if f.Status == doctor.Failed {
				verdict = errors.New("a check failed")
			}
		}
		return errors.Join(show(cmd, findings, rows...), verdict)
	}
	return cmd
}
