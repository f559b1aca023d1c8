package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/store"
)

type shownUser struct {
	store.User
	Password string            `json:"password"` // none, imported or set
	Jobs     []store.JobStatus `json:"jobs"`
}

func usersShowCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "show USER", Short: "Show a user by their address, id or externalId, with their latest jobs", Args: cobra.ExactArgs(1)}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return inApp(cmd, config.FromProcess(), func(ctx context.Context, db *store.Store, app store.App) error {
			found, err := lookUpUser(ctx, db, app, args[0])
			if err != nil {
				return err
			}
			shown := shownUser{Password: passwordState(found.PasswordHash)}
			if shown.User, err = db.Users.Get(ctx, app.UUID, found.UUID); err != nil {
				return err
			}
			if shown.Jobs, err = db.Jobs.Latest(ctx, store.JobFilter{App: app.UUID, EmailKey: found.EmailKey}, 10); err != nil {
				return err
			}
			return show(cmd, shown, shown.rows()...)
		})
	}
	return cmd
}

func (u shownUser) rows() []row {
	rows := []row{
		{"user", u.UUID.String()}, {"email", u.Email}, {"name", fullName(u.User)}, {"state", stateOf(u.User)}, {"password", u.Password},
		{"language", u.Locale}, {"externalId", orDash(u.ExternalID)}, {"created", clock(&u.CreatedAt)}, {"referralCode", u.ReferralCode},
	}
	for _, t := range u.TenantsAsAdmin {
		rows = append(rows, row{"admin of", t.Tenant.UUID.String() + " " + t.Tenant.Name})
	}
	for _, t := range u.TenantsAsUser {
		rows = append(rows, row{"member of", t.Tenant.UUID.String() + " " + t.Tenant.Name})
	}
	if len(u.Jobs) > 0 {
		rows = append(append(rows, row{}), jobRows(u.Jobs)...)
	}
	return rows
}

func passwordState(hash string) string {
	switch {
	case hash == "":
		return "none"
	case password.IsOwn(hash):
		return "set"
	}
	return "imported"
}

func fullName(user store.User) string { return cmp.Or(user.FullName(), "-") }

func stateOf(user store.User) string {
	state := "unconfirmed"
	if user.EmailVerified {
		state = "confirmed"
	}
	if user.IsDisabled {
		state += ", disabled"
	}
	return state
}
