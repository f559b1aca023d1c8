package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/store"
)

func migrateCommand() *cobra.Command {
	return &cobra.Command{
		Use: "migrate", Short: "Bring the database schema up to date", Args: cobra.NoArgs,
		Long: "Bring the schema at GANGWAY_DATABASE_URL up to date. It is safe to run twice, or from two hosts at once.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			env := config.FromProcess()
			url := env.DatabaseURL()
			if err := env.Err(); err != nil {
				return err
			}
			applied, err := migrate(cmd.Context(), url)
			if err == nil {
				fmt.Printf("The schema is up to date. Migrations applied now: %d.\n", applied)
			}
			return err
		},
	}
}

func migrate(ctx context.Context, url string) (applied int, err error) {
	db, err := store.Open(ctx, store.Options{URL: url})
	if err != nil {
		return 0, err
	}
	defer db.Close()
	return db.Migrate(ctx)
}
