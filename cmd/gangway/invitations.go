package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/cmd/gangway/internal/importer"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

func invitationsCommand() *cobra.Command {
	return withJSON(withAppFlag(group("invitations", "Invite many people at once", invitationsImportCommand())))
}

func invitationsImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "import FILE", Short: "Invite a table's addresses to a tenant; a second run mails nobody again", Args: cobra.ExactArgs(1),
		Example: "  gangway invitations import staff.xlsx --app $APP --tenant $TENANT --inviter mira@example.com",
	}
	readOptions, flags := addFileFlags(cmd), cmd.Flags()
	tenant := flags.String("tenant", "", "the tenant's id; \"users show\" lists a user's")
	inviter := flags.String("inviter", "", "the user whom the mails name, by address or id")
	role := flags.String("role", "user", "user or admin, for the rows that name none")
	language := flags.String("language", "", "for the rows that name none (default: the app's)")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var run importer.Invitations
		if run.Options, err = readOptions(); err != nil {
			return err
		}
		if run.Tenant, err = account.ParseID(*tenant); err != nil {
			return usageError{errors.New("--tenant must be a tenant's id; `gangway users show` lists a user's tenants")}
		}
		if run.Role, err = onboarding.ParseRole(*role); err != nil {
			return usageError{errors.New("--role must be user or admin")}
		}
		if run.Language, err = account.ParseLocale(*language); err != nil && *language != "" {
			return usageError{errors.New("--language must be a tag such as en or pt-BR")}
		}
		env := config.FromProcess()
		uses := onboarding.Options{Disposable: env.Disposable(), Log: env.Logger(cmd.ErrOrStderr())}
		return inApp(cmd, env, func(ctx context.Context, db *store.Store, app store.App) error {
			if uses.Store, run.App = db, &app; app.BlockDisposable && uses.Disposable != nil {
				if err := uses.Disposable.Refresh(ctx); err != nil {
					return fmt.Errorf("GANGWAY_DISPOSABLE_DOMAINS: %w", err)
				}
			}
			if err := checkInviting(ctx, db, &run, *inviter); err != nil {
				return err
			}
			progress := newProgress()
			run.UseCase, run.Watcher = onboarding.New(uses).Invitations, progress
			report, err := run.Import(ctx, args[0])
			if progress.end(); err != nil {
				return stoppedAfter(report.Invited, run.Options, err)
			}
			return showReport(cmd, report, report.Report, run.Options, []row{{"invited", strconv.Itoa(report.Invited)}})
		})
	}
	return cmd
}

// checkInviting finds what would stop every row, and sets the run's inviter.
func checkInviting(ctx context.Context, db *store.Store, run *importer.Invitations, inviter string) error {
	switch tenant, err := db.Tenants.Get(ctx, run.App.UUID, run.Tenant); {
	case errors.Is(err, store.ErrNotFound):
		return fmt.Errorf("the app has no tenant %s", run.Tenant)
	case err != nil:
		return err
	case tenant.IsDisabled:
		return errors.New("the tenant is disabled")
	case inviter == "":
		return nil
	}
	user, err := lookUpUser(ctx, db, *run.App, inviter)
	if run.Inviter = &user.UUID; user.Disabled {
		return errors.New("the inviter is disabled")
	}
	return err
}
