package testkit

import (
	"context"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"os"

	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/internal/dev/devstack"
)

// startPostgres is devstack.StartPostgres, with a quick login on a new cluster.
func startPostgres(ctx context.Context, options devstack.Options) (*devstack.Server, error) {
	existing, _ := os.ReadDir(options.Dir)
	server, err := devstack.StartPostgres(ctx, options)
	if err != nil || len(existing) > 0 {
		return server, err
	}
	if err := quickenLogin(ctx, server.URL); err != nil {
		server.Stop()
		return nil, err
	}
	return server, nil
}

// quickenLogin stores the same password with one round of SCRAM. Under the race detector,
// the usual 4,096 cost more than a short test does. A long random password needs none of them.
func quickenLogin(ctx context.Context, url string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	salt := []byte("a test's own salt")
	salted, err := pbkdf2.Key(sha256.New, conn.Config().Password, salt, 1, sha256.Size)
	if err != nil {
		return err
	}
	key := func(name string) []byte {
		mac := hmac.New(sha256.New, salted)
		mac.Write([]byte(name))
		return mac.Sum(nil)
	}
	stored, encode := sha256.Sum256(key("Client Key")), base64.StdEncoding.EncodeToString
	_, err = conn.Exec(ctx, fmt.Sprintf("ALTER ROLE CURRENT_USER PASSWORD 'SCRAM-SHA-256$1:%s$%s:%s'", encode(salt), encode(stored[:]), encode(key("Server Key"))))
	return err
}
