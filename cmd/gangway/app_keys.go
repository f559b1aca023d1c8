package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/store"
)

func appKeyCommand() *cobra.Command {
	cmd := group("key", "Create, list and revoke an app's API keys", keyCreateCommand(), keyListCommand(), keyRevokeCommand())
	cmd.Long = "To replace a key without downtime, create a new one, hand it out, and revoke the old one once `list` shows that it is no longer used."
	return cmd
}

var parseKeyName = account.Line(100)

type createdKey struct {
	Name string        `json:"name"`
	Type store.KeyType `json:"type"`
	Key  string        `json:"key"`
}

func keyCreateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "create APP --name NAME --type read|write", Short: "Create a key and print it once",
		Example: "  gangway app key create 11111111-1111-1111-1111-111111111111 --name backend-2027 --type write",
	}
	givenName := cmd.Flags().String("name", "", "who or what will use it")
	givenType := cmd.Flags().String("type", "", "read, or write, which may also read")
	complete(cmd, "type", []store.KeyType{store.ReadKey, store.WriteKey})
	return onApp(cmd, func(ctx context.Context, db *store.Store, app store.App) error {
		name, nameErr := parseKeyName(*givenName)
		keyType, typeErr := account.OneOf(store.ReadKey, store.WriteKey)(*givenType)
		if nameErr != nil || name == "" || typeErr != nil {
			return usageError{errors.New("give a --name of up to 100 characters, and --type read or --type write")}
		}
		key, err := db.Apps.AddKey(ctx, app.UUID, name, keyType)
		if err != nil {
			return err
		}
		return show(cmd, createdKey{name, keyType, key},
			row{"name", name}, row{"type", string(keyType)}, row{"key", key}, row{}, row{"Store the key now. It is not shown again."})
	})
}

func keyListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list APP", Short: "List the keys, with their last use to within a minute"}
	return onApp(cmd, func(ctx context.Context, db *store.Store, app store.App) error {
		keys, err := db.Apps.Keys(ctx, app.UUID)
		if err != nil {
			return err
		}
		rows := []row{{"NAME", "TYPE", "CREATED", "LAST USED"}}
		for _, key := range keys {
			rows = append(rows, row{key.Name, string(key.Type), clock(key.CreatedAt), clock(key.LastUsedAt)})
		}
		return show(cmd, keys, rows...)
	})
}

type revokedKey struct {
	Revoked string `json:"revoked"`
}

func keyRevokeCommand() *cobra.Command {
	return &cobra.Command{
		Use: "revoke APP NAME", Short: "End a key at once", Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withApp(cmd.Context(), config.FromProcess(), args[0], func(ctx context.Context, db *store.Store, app store.App) error {
				name, _ := parseKeyName(args[1]) // no key has a name that is refused
				err := db.Apps.RevokeKey(ctx, app.UUID, name)
				if errors.Is(err, store.ErrNotFound) {
					return errors.New("the app has no key of that name; `gangway app key list` shows the names")
				} else if err != nil {
					return err
				}
				return show(cmd, revokedKey{name}, row{"The key " + name + " is revoked."})
			})
		},
	}
}

func appRotateKeysCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "rotate-keys APP", Short: "Replace the keys default-read and default-write; the old ones stop at once"}
	return onApp(cmd, func(ctx context.Context, db *store.Store, app store.App) error {
		before, err := db.Apps.Keys(ctx, app.UUID)
		if err != nil {
			return err
		}
		keys := store.NewAPIKeys()
		if err := db.Apps.ReplaceKeys(ctx, app.UUID, keys); err != nil {
			return err
		}
		if slices.ContainsFunc(before, func(key store.NamedKey) bool { return key.CreatedAt != nil }) {
			defer fmt.Fprintln(os.Stderr, "The app's other keys still work. `gangway app key list` shows them.")
		}
		return showKeys(cmd, app, keys)
	})
}
