package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/cmd/gangway/internal/importer"
	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/config/textfile"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/store"
)

func usersImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "import FILE...", Short: "Import users with their passwords from another system's export, or from a table", Args: cobra.MinimumNArgs(1),
		Long: "Import users with their passwords from another system's export, or from a table. It mails nobody, changes no user who exists,\n" +
			"and can be run again. FILE may be - for standard input. docs/moving-in.md has a recipe for each source.",
		Example: "  gangway users import profiles.json.gz hashes.json --app $APP --dry-run\n  gangway users import people.xlsx --app $APP --map email=Contact",
	}
	readOptions := addUserFileFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		options, err := readOptions()
		if err != nil {
			return err
		}
		env := config.FromProcess()
		catalog, _ := env.Words()
		run := importer.Users{Catalog: catalog, Argon2: env.Argon2(), Options: options}
		return inApp(cmd, env, func(ctx context.Context, db *store.Store, app store.App) (err error) {
			if run.Vault, err = openVault(ctx, env, db, options.DryRun); err != nil {
				return err
			}
			progress := newProgress()
			run.Store, run.App, run.Watcher = db, &app, progress
			report, err := run.Import(ctx, paths)
			if progress.end(); err != nil {
				return stoppedAfter(report.Imported, options, err)
			}
			rows := []row{{"imported", strconv.Itoa(report.Imported)}}
			rows = appendCount(rows, "without a password, who get in by a reset", report.WithoutPassword)
			rows = appendCount(rows, "who must confirm their address", report.Unconfirmed)
			rows = appendCount(rows, "disabled", report.Disabled)
			return showReport(cmd, report, report.Report, options, rows)
		})
	}
	return cmd
}

func addUserFileFlags(cmd *cobra.Command) (read func() (importer.Options, error)) {
	readOptions, flags := addFileFlags(cmd), cmd.Flags()
	format := flags.String("format", "", strings.Join(importer.Formats(), ", ")+" (default: told from each file)")
	verified := flags.Bool("email-verified", false, "take the address as proven where the source does not say")
	order := flags.String("date-order", "", "dmy or mdy, for dates such as 03/04/2024")
	zone := flags.String("timezone", "UTC", "the zone of times that name none, such as Europe/Berlin")
	firebase := flags.String("firebase-config", "", "a `file` with the hash parameters from Firebase's console")
	pepper := flags.String("pepper-file", "", "a `file` with the text that was appended to passwords before bcrypt, as Devise's pepper is")
	complete(cmd, "format", importer.Formats())
	return func() (options importer.Options, err error) {
		if options, err = readOptions(); err != nil {
			return options, err
		}
		options.EmailVerified = *verified
		if options.Format, err = parseFormat(*format); err != nil {
			return options, err
		}
		if options.DateOrder, err = account.OneOf(records.DayFirst, records.MonthFirst, "")(*order); err != nil {
			return options, usageError{errors.New("--date-order must be dmy or mdy")}
		}
		if options.Zone, err = parseZone(*zone); err != nil {
			return options, err
		}
		if options.Firebase, err = readFlagFile("firebase-config", *firebase, importer.ParseFirebaseProject); err != nil {
			return options, err
		}
		options.Pepper, err = readFlagFile("pepper-file", *pepper, func(text string) (string, error) {
			if text = strings.TrimRight(text, "\n"); text == "" {
				return "", errors.New("it is empty")
			}
			return text, nil
		})
		return options, err
	}
}

// parseFormat also takes a kind of file, which is always told from its content.
func parseFormat(name string) (string, error) {
	key := records.Key(name)
	if slices.Contains([]string{"", "auto", "csv", "tsv", "xlsx", "json", "jsonl", "ndjson"}, key) {
		return "", nil
	}
	for _, format := range importer.Formats() {
		if records.Key(format) == strings.TrimSuffix(key, "identity") {
			return format, nil
		}
	}
	return "", usageError{fmt.Errorf("--format must be one of %s", strings.Join(importer.Formats(), ", "))}
}

// readFlagFile returns the zero value if the flag names no file.
func readFlagFile[T any](flag, path string, parse func(string) (T, error)) (value T, err error) {
	if path == "" {
		return value, nil
	}
	text, err := textfile.Read(path)
	if err == nil {
		value, err = parse(string(text))
	}
	if err != nil {
		return value, fmt.Errorf("--%s: %w", flag, err)
	}
	return value, nil
}

// openVault returns nil without GANGWAY_SECRET, which most hashes do not need. Unlocking may write, so a dry run only checks the secret.
func openVault(ctx context.Context, env *config.Env, db *store.Store, dryRun bool) (*password.Vault, error) {
	if !env.Has("GANGWAY_SECRET") {
		return nil, nil
	}
	keyring := env.Keyring()
	if err := env.Err(); err != nil {
		return nil, err
	} else if dryRun {
		return password.NewVault(secret.Random()), db.CheckSecret(ctx, keyring)
	}
	err := db.Unlock(ctx, keyring)
	return password.NewVault(db.Pepper()), err
}

func usersExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "export", Short: "Write an app's users to standard output, as they are at one moment", Args: onlyFlags("--app"),
		Example: "  gangway users export --app $APP --hashes | gzip >users.jsonl.gz",
	}
	format := cmd.Flags().String("format", "jsonl", "jsonl or csv")
	hashes := cmd.Flags().Bool("hashes", false, "include the password hashes; keep such a file as secret as the database")
	complete(cmd, "format", []string{"jsonl", "csv"})
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		chosen, err := account.OneOf("jsonl", "csv")(*format)
		if err != nil {
			return usageError{errors.New("--format must be jsonl or csv")}
		}
		env := config.FromProcess()
		return inApp(cmd, env, func(ctx context.Context, db *store.Store, app store.App) (err error) {
			export := importer.Export{Store: db, App: app.UUID, AsCSV: chosen == "csv", Hashes: *hashes}
			if *hashes {
				if export.Vault, err = openVault(ctx, env, db, false); err != nil {
					return err
				}
			}
			count, err := export.To(ctx, os.Stdout)
			if err != nil {
				return fmt.Errorf("the export is not whole: %w", err)
			}
			if fmt.Fprintf(os.Stderr, "Users exported: %d.\n", count); !*hashes {
				fmt.Fprintln(os.Stderr, "Their passwords are left out; --hashes adds them.")
			}
			return nil
		})
	}
	return cmd
}
