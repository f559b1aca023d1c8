package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/store"
)

func secretCommand() *cobra.Command {
	return group("secret", "Rotate GANGWAY_SECRET", &cobra.Command{
		Use: "reseal", Short: "Encrypt all stored secrets under the current GANGWAY_SECRET", Args: cobra.NoArgs,
		Long: "Encrypt all stored secrets under the current GANGWAY_SECRET.\n\n" +
			"Run it once every process has the new secret, with the old one in GANGWAY_SECRET_PREVIOUS.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			env := config.FromProcess()
			return withStore(cmd.Context(), env, env.Keyring(), func(db *store.Store) error {
				count, err := db.Reseal(cmd.Context())
				if err == nil {
					fmt.Printf("Secrets resealed: %d. Remove GANGWAY_SECRET_PREVIOUS, but keep its value for the backups made so far.\n", count)
				}
				return err
			})
		},
	})
}
