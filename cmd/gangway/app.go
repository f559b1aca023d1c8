package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/store"
)

func appCommand() *cobra.Command {
	return withJSON(group("app", "Create and change the apps whose users Gangway keeps",
		appCreateCommand(), appListCommand(), appShowCommand(), appUpdateCommand(),
		appKeyCommand(), appRotateKeysCommand(), appRotateSigningKeyCommand(), appClientSecretCommand()))
}

type appKeys struct {
	UUID uuid.UUID `json:"uuid"`
	Name string    `json:"name"`
	store.APIKeys
}

func showKeys(cmd *cobra.Command, app store.App, keys store.APIKeys) error {
	return show(cmd, appKeys{app.UUID, app.Name, keys},
		row{"uuid", app.UUID.String()}, row{"name", app.Name}, row{"readKey", keys.Read}, row{"writeKey", keys.Write},
		row{}, row{"Store the keys now. They are not shown again."})
}

func appCreateCommand() *cobra.Command {
	var id string
	cmd := &cobra.Command{
		Use: "create --name NAME", Short: "Create an app and print its API keys", Args: onlyFlags("--name"),
		Example: "  gangway app create --name Acme --origin https://app.example.com --redirect-url https://app.example.com/callback",
	}
	flags := addSettingFlags(cmd)
	cmd.Flags().StringVar(&id, "uuid", "", "the app's id (default: a new one)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		app, keys := store.App{UUID: account.NewID()}, store.NewAPIKeys()
		if id != "" {
			if app.UUID, err = account.ParseID(id); err != nil || app.UUID == uuid.Nil {
				return usageError{errors.New("--uuid must be a UUID that is not all zeros")}
			}
		}
		app.Settings = appconf.Defaults(app.UUID)
		if err := flags.apply(&app); err != nil {
			return err
		}
		return withStore(cmd.Context(), config.FromProcess(), nil, func(db *store.Store) error {
			if err := db.Apps.Create(cmd.Context(), app, keys); err != nil {
				return err
			}
			return showKeys(cmd, app, keys)
		})
	}
	return cmd
}

func appListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the apps", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withStore(cmd.Context(), config.FromProcess(), nil, func(db *store.Store) error {
				apps, err := db.Apps.List(cmd.Context())
				if err != nil {
					return err
				}
				rows := []row{{"UUID", "NAME", "DISABLED", "ORIGINS"}}
				for _, app := range apps {
					rows = append(rows, row{app.UUID.String(), app.Name, fmt.Sprint(app.IsDisabled), strings.Join(app.Origins, " ")})
				}
				return show(cmd, apps, rows...)
			})
		},
	}
}

// onApp completes a command that works on the app named by its argument or by --uuid.
func onApp(cmd *cobra.Command, work func(context.Context, *store.Store, store.App) error) *cobra.Command {
	named := cmd.Flags().String("uuid", "", "the app's id, in place of the argument")
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withApp(cmd.Context(), config.FromProcess(), *named+strings.Join(args, ""), work)
	}
	return cmd
}

// withAppFlag gives a group's commands the flag that inApp reads.
func withAppFlag(cmd *cobra.Command) *cobra.Command {
	cmd.PersistentFlags().String("app", "", "the app's id")
	return cmd
}

// inApp works on the app of --app, and records the changes as the operator's.
func inApp(cmd *cobra.Command, env *config.Env, work func(context.Context, *store.Store, store.App) error) error {
	named, _ := cmd.Flags().GetString("app")
	if named == "" {
		return usageError{errors.New("name the app with --app; `gangway app list` shows their ids")}
	}
	return withApp(store.WithActor(cmd.Context(), store.Actor{Type: store.ActorOperator}), env, named, work)
}

func withApp(ctx context.Context, env *config.Env, named string, work func(context.Context, *store.Store, store.App) error) error {
	id, err := account.ParseID(named)
	if err != nil {
		return usageError{errors.New("name one app by its id; `gangway app list` shows them")}
	}
	return withStore(ctx, env, nil, func(db *store.Store) error {
		app, err := db.Apps.Get(ctx, id)
		if errors.Is(err, store.ErrNotFound) {
			return fmt.Errorf("there is no app %s", id)
		} else if err != nil {
			return err
		}
		return work(ctx, db, app)
	})
}

func appShowCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "show APP", Short: "Print an app's settings"}
	return onApp(cmd, func(_ context.Context, _ *store.Store, app store.App) error {
		return show(cmd, app, settingRows(app)...)
	})
}

func appUpdateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "update APP", Short: "Change an app's settings, or disable it",
		Example: "  gangway app update 11111111-1111-1111-1111-111111111111 --set color=#0f766e --set referralReward=10",
	}
	flags := addSettingFlags(cmd)
	disable, enable := cmd.Flags().Bool("disable", false, "refuse all of the app's requests"), cmd.Flags().Bool("enable", false, "undo --disable")
	cmd.MarkFlagsMutuallyExclusive("disable", "enable")
	return onApp(cmd, func(ctx context.Context, db *store.Store, app store.App) error {
		app, err := db.Apps.Update(ctx, app.UUID, func(app *store.App) error {
			app.IsDisabled = *disable || app.IsDisabled && !*enable
			return flags.apply(app)
		})
		if err != nil {
			return err
		}
		time.Sleep(appconf.Staleness) // so that the change holds on every API when this returns
		return show(cmd, app, settingRows(app)...)
	})
}
