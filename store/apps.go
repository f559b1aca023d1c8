package store

import (
	"context"
	"crypto/subtle"
	"encoding/json"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
)

// Apps holds the products that use this installation.
type Apps struct{ db *database }

// App is one product, with its own users, keys and settings.
type App struct {
	UUID uuid.UUID `json:"uuid"`
	appconf.Settings
	IsDisabled bool `json:"isDisabled"`
	CreatedAt  Time `json:"createdAt"`
	UpdatedAt  Time `json:"updatedAt"`

	readKeyHashes, writeKeyHashes [][]byte
	clientSecretHash              []byte
}

// HasClientSecret reports whether the app is a confidential client of OpenID Connect.
func (a *App) HasClientSecret() bool { return a.clientSecretHash != nil }

// IsClientSecret reports whether given is the app's client secret. For an app without one, it must be empty.
func (a *App) IsClientSecret(given string) bool {
	if !a.HasClientSecret() {
		return given == ""
	}
	return subtle.ConstantTimeCompare(secret.Digest(given), a.clientSecretHash) == 1
}

const selectApp = `SELECT id, settings, disabled, created_at, updated_at, ` + keyHashes + `, client_secret_hash FROM apps `

func scanApp(row pgx.CollectableRow) (app App, err error) {
	var stored []byte
	err = row.Scan(&app.UUID, &stored, &app.IsDisabled, &app.CreatedAt, &app.UpdatedAt, &app.readKeyHashes, &app.writeKeyHashes, &app.clientSecretHash)
	if err != nil {
		return App{}, err
	}
	app.Settings = appconf.DefaultsOfStored(app.UUID) // for the settings that were added after the row was written
	err = json.Unmarshal(stored, &app.Settings)
	return app, err
}

func findApp(ctx context.Context, q querier, condition string, arg any) (App, error) {
	rows, _ := q.Query(ctx, selectApp+condition, arg)
	app, err := pgx.CollectOneRow(rows, scanApp)
	return app, noRows(err)
}

// Get returns one app.
func (a Apps) Get(ctx context.Context, id uuid.UUID) (App, error) {
	return findApp(ctx, a.db.pool, `WHERE id = $1`, id)
}

// OfJob returns a job's app. It uses a cached copy, unless the app had changed by the time that the job was claimed.
func (a Apps) OfJob(ctx context.Context, job Job) (*App, error) {
	kept, _ := a.db.jobApps.Load(job.AppUUID)
	if app, found := kept.(*App); found && job.AppChanged != nil && app.UpdatedAt.Equal(*job.AppChanged) {
		return app, nil
	}
	app, err := a.Get(ctx, job.AppUUID)
	if err == nil {
		a.db.jobApps.Store(app.UUID, &app)
	}
	return &app, err
}

// ByOrigin returns the app that has registered origin.
func (a Apps) ByOrigin(ctx context.Context, origin string) (App, error) {
	return findApp(ctx, a.db.pool, `WHERE id = (SELECT app_id FROM app_origins WHERE origin = $1)`, origin)
}

// List returns all apps, oldest first.
func (a Apps) List(ctx context.Context) ([]App, error) {
	rows, _ := a.db.pool.Query(ctx, selectApp+`ORDER BY created_at`)
	return pgx.CollectRows(rows, scanApp)
}

// Create stores a new app.
func (a Apps) Create(ctx context.Context, app App, keys APIKeys) error {
	return a.db.transact(ctx, func(tx *transaction) error {
		err := exec(ctx, tx, `INSERT INTO apps (id, settings, read_key_hash, write_key_hash) VALUES ($1, $2, $3, $4)`,
			app.UUID, app.Settings, secret.Digest(keys.Read), secret.Digest(keys.Write))
		if violates(err, "apps_pkey") {
			return problem.New("taken", "An app with this id exists.").On("uuid")
		} else if err != nil {
			return err
		}
		return registerOrigins(ctx, tx, app)
	})
}

// Update lets edit change an app's settings and IsDisabled.
func (a Apps) Update(ctx context.Context, id uuid.UUID, edit func(*App) error) (App, error) {
	return inTransaction(ctx, a.db, func(tx *transaction) (App, error) {
		app, err := findApp(ctx, tx, `WHERE id = $1 FOR NO KEY UPDATE`, id)
		if err != nil {
			return App{}, err
		}
		if err := edit(&app); err != nil {
			return App{}, err
		}
		// The settings are merged and not replaced, so that those which only a newer release knows are kept.
		app.UpdatedAt, err = scalar[Time](ctx, tx, `
			UPDATE apps SET settings = settings || $2, disabled = $3, updated_at = now() WHERE id = $1 RETURNING updated_at`,
			id, app.Settings, app.IsDisabled)
		if err != nil {
			return App{}, err
		}
		tx.audit(appUpdated, EventData{AppUUID: id})
		return app, registerOrigins(ctx, tx, app)
	})
}

// SetClientSecret replaces the app's client secret. With "" the app has none.
func (a Apps) SetClientSecret(ctx context.Context, id uuid.UUID, clientSecret string) error {
	return change(ctx, a.db.pool, `UPDATE apps SET client_secret_hash = CASE WHEN $3 THEN $2::bytea END, updated_at = now() WHERE id = $1`,
		id, secret.Digest(clientSecret), clientSecret != "")
}

func registerOrigins(ctx context.Context, tx *transaction, app App) error {
	if err := exec(ctx, tx, `DELETE FROM app_origins WHERE app_id = $1`, app.UUID); err != nil {
		return err
	}
	err := exec(ctx, tx, `INSERT INTO app_origins SELECT unnest($2::text[]), $1`, app.UUID, app.Origins)
	if violates(err, "app_origins_pkey") {
		return problem.New("taken", "Another app has registered one of these origins.").On("origins")
	}
	return err
}
