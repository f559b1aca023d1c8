package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/store"
)

func appRotateSigningKeyCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "rotate-signing-key APP", Short: "Sign an app's tokens with a new key"}
	overlap := cmd.Flags().Duration("overlap", 24*time.Hour, "how long the old key still verifies; 0 after a leak")
	return onApp(cmd, func(ctx context.Context, db *store.Store, app store.App) error {
		err := db.SigningKeys.Retire(ctx, app.UUID, *overlap)
		if err == nil {
			fmt.Fprintf(os.Stderr, "New tokens get a new key. The old one verifies for %s.\n", *overlap)
		}
		return err
	})
}

type clientSecret struct {
	Secret string `json:"clientSecret,omitempty"`
}

func appClientSecretCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "client-secret APP", Short: "Make the app's secret for OpenID Connect; an earlier one stops",
		Long: "Make the app's secret for OpenID Connect, and print it once. An earlier one stops working.\n\n" +
			"With a secret, every request to the token endpoint must send it. Without one, clients must use PKCE.",
	}
	remove := cmd.Flags().Bool("remove", false, "leave the app without a secret")
	return onApp(cmd, func(ctx context.Context, db *store.Store, app store.App) error {
		var made clientSecret
		rows := []row{{"The app has no client secret now."}}
		if !*remove {
			made.Secret = secret.NewToken("gw_secret_")
			rows = []row{{"clientId", app.UUID.String()}, {"clientSecret", made.Secret}, {}, {"Store the secret now. It is not shown again."}}
		}
		if err := db.Apps.SetClientSecret(ctx, app.UUID, made.Secret); err != nil {
			return err
		}
		defer time.Sleep(appconf.Staleness) // so that it holds on every API when this returns
		return show(cmd, made, rows...)
	})
}
