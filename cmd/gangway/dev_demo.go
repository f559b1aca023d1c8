package main

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/dev/demo"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/store"
)

// With these, the example in Userdocks' documentation works unchanged.
var (
	demoID      = uuid.MustParse("11111111-1111-1111-1111-111111111111") // of the app and of the tenant
	demoInvitee = account.Email{Typed: "user@example.com", Key: "user@example.com"}
)

// demoKeys are derived, so that each start can print them although only their hashes are stored.
func demoKeys(devSecret string) store.APIKeys {
	key := func(kind string) string {
		return "gw_" + kind + "_" + hex.EncodeToString(secret.MAC([]byte(devSecret), "demo", kind)[:16])
	}
	return store.APIKeys{Read: key("read"), Write: key("write")}
}

// seedDemo adds what is missing of the demo data.
func seedDemo(ctx context.Context, db *store.Store, keys store.APIKeys) error {
	ctx = store.WithActor(ctx, store.Actor{Type: store.ActorOperator})
	app := store.App{UUID: demoID, Settings: appconf.Defaults(demoID)}
	app.Name, app.Origins, app.RedirectURLs = "Gangway Demo", []string{"http://localhost:3000"}, []string{"http://localhost:3000/callback"}
	err := db.Apps.ReplaceKeys(ctx, demoID, keys)
	if errors.Is(err, store.ErrNotFound) {
		err = db.Apps.Create(ctx, app, keys)
	}
	if err != nil {
		return err
	}
	if _, err = db.Tenants.Get(ctx, demoID, demoID); errors.Is(err, store.ErrNotFound) {
		_, err = db.Tenants.Create(ctx, demoID, store.Tenant{UUID: demoID, Name: "Acme"})
	}
	if err != nil {
		return err
	}
	if _, err = db.Users.Account(ctx, demoID, demoInvitee.Key); errors.Is(err, store.ErrNotFound) {
		_, err = db.Invitations.Invite(ctx, store.Invite{
			App: demoID, Tenant: demoID, Email: demoInvitee, Role: store.RoleUser, Locale: "en",
			Lifetime: app.InvitationLifetime.Duration(), WithoutMail: true,
		})
	}
	if problem.In(err) != nil {
		return nil // the user has disabled the demo tenant, which is no reason not to start
	}
	return err
}

// registerDemoApp points the demo's settings at its present port. It leaves an appUrl that the user has set.
func registerDemoApp(ctx context.Context, db *store.Store, url string) error {
	_, err := db.Apps.Update(ctx, demoID, func(app *store.App) error {
		app.RedirectURLs = slices.DeleteFunc(app.RedirectURLs, func(known string) bool { return strings.HasSuffix(known, demo.CallbackPath) })
		app.RedirectURLs = append(app.RedirectURLs, url+demo.CallbackPath)
		if app.AppURL == nil || strings.HasSuffix(*app.AppURL, demo.SignInPath) {
			app.AppURL = new(url + demo.SignInPath)
		}
		return nil
	})
	return err
}

func (d *dev) welcome(keys store.APIKeys) {
	fmt.Printf(`
Gangway is ready. Ctrl-C stops it.

Open %[10]s and create an account. Your mail arrives in the inbox.

  API         %[1]s
  Inbox       %[2]s
  Jobs        %[3]s
  Console     %[3]s/console/
  PostgreSQL  %[4]s
  Redis       %[5]s

  Demo app    %[6]s
  Read key    %[7]s
  Write key   %[8]s

Or sign up an invited user through the API:

  curl '%[1]s/api/v1/users?type=confirmation&invitationTenantUuid=%[6]s&language=en' \
    -H 'Content-Type: application/json' \
    -d '{"email":"user@example.com","password":"VeryStrongPass123!","passwordConfirmation":"VeryStrongPass123!","acceptedTermsAndConditions":true,"acceptedDataPrivacy":true,"acceptPrivacyPolicy":false,"appUuid":"%[6]s"}'

Open the mail in the inbox, confirm with that password, and see the new member:

  curl %[1]s/api/v1/apps/%[6]s/tenants/%[6]s/members \
    -H 'x-client-id: %[6]s' -H 'x-api-key-type: read' -H 'x-api-key: %[7]s'

For the other commands, in a second shell: source %[9]s

`, webURL(d.api), webURL(d.inbox), webURL(d.monitor), d.postgres.Source, d.redis.Source, demoID, keys.Read, keys.Write, filepath.Join(d.dir, "env"),
		webURL(d.demo))
}
