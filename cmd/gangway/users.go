package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

func usersCommand() *cobra.Command {
	return withJSON(withAppFlag(group("users", "Import, export, find and help an app's users",
		usersImportCommand(), usersExportCommand(), usersFindCommand(), usersShowCommand(), usersVerifyCommand(), usersResendCommand())))
}

func usersFindCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "find TEXT", Short: "List the users with this text in their address or name, or with this id", Args: cobra.MinimumNArgs(1)}
	limit := cmd.Flags().Int("limit", 50, "the most users to list")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		text, err := account.Line(300)(strings.Join(args, " "))
		if err != nil || text == "" || *limit < 1 {
			return usageError{errors.New("give one line of text to look for, and a --limit of 1 or more")}
		}
		return inApp(cmd, config.FromProcess(), func(ctx context.Context, db *store.Store, app store.App) error {
			found, err := db.Users.List(ctx, store.UserFilter{App: app.UUID, Search: text}, store.Page{Limit: *limit, SkipTotal: true})
			if err != nil {
				return err
			}
			users, err := withNamedUser(ctx, db, app, text, found.Items)
			if err != nil {
				return err
			}
			rows := []row{{"USER", "EMAIL", "NAME", "STATE", "CREATED"}}
			for _, user := range users {
				rows = append(rows, row{user.UUID.String(), user.Email, fullName(user), stateOf(user), clock(&user.CreatedAt)})
			}
			if len(users) == 0 {
				rows = []row{{"No user matches."}}
			} else if len(found.Items) == *limit {
				defer fmt.Fprintln(os.Stderr, "There may be more: raise --limit.")
			}
			return show(cmd, users, rows...)
		})
	}
	return cmd
}

// withNamedUser puts first the user whom the text names exactly, if there is one.
func withNamedUser(ctx context.Context, db *store.Store, app store.App, text string, others []store.User) ([]store.User, error) {
	named, err := lookUpUser(ctx, db, app, text)
	if errors.Is(err, store.ErrNotFound) {
		return others, nil
	} else if err != nil {
		return nil, err
	}
	user, err := db.Users.Get(ctx, app.UUID, named.UUID)
	users := []store.User{user}
	for _, other := range others {
		if other.UUID != user.UUID {
			users = append(users, other)
		}
	}
	return users, err
}

// lookUpUser takes an id, an address or an externalId.
func lookUpUser(ctx context.Context, db *store.Store, app store.App, text string) (store.Account, error) {
	user, err := db.Users.Named(ctx, app.UUID, text)
	if id, _ := onboarding.ParseExternalID(text); errors.Is(err, store.ErrNotFound) && id != "" {
		found, err := db.Users.List(ctx, store.UserFilter{App: app.UUID, ExternalID: id}, store.Page{SkipTotal: true})
		if err != nil {
			return user, err
		} else if len(found.Items) > 0 {
			return db.Users.AccountByID(ctx, app.UUID, found.Items[0].UUID)
		}
	}
	if errors.Is(err, store.ErrNotFound) {
		err = noUserError(text)
	}
	return user, err
}

type noUserError string

func (e noUserError) Error() string {
	return fmt.Sprintf("the app has no user %q; `gangway users find` searches for part of an address or name", string(e))
}

func (noUserError) Unwrap() error { return store.ErrNotFound }

func usersVerifyCommand() *cobra.Command {
	return &cobra.Command{
		Use: "verify USER...", Short: "Mark addresses as proven, with all effects of a confirmation", Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return inApp(cmd, config.FromProcess(), func(ctx context.Context, db *store.Store, app store.App) error {
				var failures []error
				for _, name := range args {
					failures = append(failures, verifyUser(ctx, cmd, db, app, name))
				}
				return errors.Join(failures...)
			})
		},
	}
}

func verifyUser(ctx context.Context, cmd *cobra.Command, db *store.Store, app store.App, name string) error {
	before, err := lookUpUser(ctx, db, app, name)
	if err != nil {
		return err
	}
	user, err := db.Users.Verify(ctx, app.UUID, before.UUID)
	if err != nil {
		return err
	} else if before.Verified {
		return show(cmd, user, row{user.Email + " was confirmed already."})
	}
	return show(cmd, user, row{user.Email + " is confirmed now."})
}

func usersResendCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "resend USER", Short: "Mail a user a new confirmation link, or a link to reset their password", Args: cobra.ExactArgs(1)}
	kind := cmd.Flags().String("kind", "confirmation", "confirmation or reset")
	purposes := map[string]store.Purpose{"confirmation": store.Confirm, "reset": store.Reset}
	complete(cmd, "kind", []string{"confirmation", "reset"})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if purposes[*kind] == "" {
			return usageError{errors.New("--kind must be confirmation or reset")}
		}
		return inApp(cmd, config.FromProcess(), func(ctx context.Context, db *store.Store, app store.App) error {
			user, err := lookUpUser(ctx, db, app, args[0])
			if err != nil {
				return err
			}
			job, err := onboarding.New(onboarding.Options{Store: db}).Support.Mail(ctx, &onboarding.Request{App: &app}, user, purposes[*kind], "")
			if errors.Is(err, store.ErrAlreadyConfirmed) {
				return errors.New("the address is confirmed already; --kind reset mails a link to choose a password")
			} else if err != nil {
				return err
			}
			return show(cmd, job, row{fmt.Sprintf("A worker will mail %s. `gangway jobs show %s` follows that.", user.Email, job.UUID)})
		})
	}
	return cmd
}
