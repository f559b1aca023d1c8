package doctor

import (
	"context"
	"fmt"
	"time"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/store"
)

// lateAfter is longer than any wait between two tries of a mail.
const lateAfter = 5 * time.Minute

func (e *examination) postgres(ctx context.Context, env *config.Env) {
	const reach = "Start PostgreSQL, or correct the host, user, password and database in GANGWAY_DATABASE_URL."
	url := env.DatabaseURL()
	if env.Err() != nil {
		return
	}
	db, err := store.Open(ctx, store.Options{URL: url})
	if !e.passes("postgres", err, reach) {
		return
	}
	defer db.Close()
	switch version, err := db.ServerVersion(ctx); {
	case !e.passes("postgres", err, reach):
		return
	case version < 15:
		e.note("postgres", Failed, fmt.Sprintf("version %d is too old", version), "Upgrade to PostgreSQL 15 or later.")
	default:
		e.ok("postgres", "version %d", version)
	}
	e.passes("postgres", db.Ping(ctx), "Point GANGWAY_DATABASE_URL at the primary, or list all hosts in it.")
	if faults, err := db.SetupFaults(ctx); e.passes("postgres", err, reach) {
		for _, fault := range faults {
			e.note("postgres", Warning, fault.Detail, fault.Remedy)
		}
	}
	schema, err := db.CheckSchema(ctx)
	if !e.passes("schema", err, "Run `gangway migrate`.") {
		return
	}
	e.ok("schema", "version %d", schema)
	if indexed, err := db.SearchIndexed(ctx); e.passes("schema", err, reach) && !indexed {
		e.note("schema", Warning, "a search for users has no index, so it reads them all",
			"Have a superuser run CREATE EXTENSION pg_trgm in this database, and run `gangway migrate` again.")
	}
	if keyring := env.Keyring(); env.Err() == nil && e.passes("secret", db.CheckSecret(ctx, keyring), "Restore GANGWAY_SECRET, or set GANGWAY_SECRET_PREVIOUS.") {
		e.ok("secret", "it opens the stored secrets")
	}
	if apps, err := db.Apps.List(ctx); e.passes("apps", err, reach) {
		e.gates(ctx, apps)
	}
	if backlogs, err := db.Jobs.Backlogs(ctx); e.passes("jobs", err, reach) {
		e.jobs(backlogs)
	}
	// A server that is out of quota lets us log in, so only real mails show that.
	if count, newest, err := db.Jobs.RefusedMail(ctx); e.passes("mail", err, reach) && count > 0 {
		e.note("mail", Warning, fmt.Sprintf("%d waiting for a retry, the newest after %s", count, newest),
			"If the reply is about your account, quota or sender, mend that. The mails follow by themselves within 5 minutes.")
	}
}

func (e *examination) jobs(backlogs []store.Backlog) {
	var oldest store.Backlog
	var waiting, failed int
	for _, b := range backlogs {
		waiting, failed = waiting+b.Jobs, failed+b.Failed
		if b.Jobs > 0 && b.Oldest >= oldest.Oldest {
			oldest = b
		}
	}
	summary := fmt.Sprintf("%d waiting, the oldest for %s in the queue %s", waiting, oldest.Oldest.Round(time.Second), oldest.Queue)
	switch {
	case waiting == 0:
		e.ok("jobs", "none is waiting")
	case oldest.Oldest < lateAfter:
		e.ok("jobs", "%s", summary)
	default:
		e.note("jobs", Warning, summary, "`gangway jobs list --state pending` shows the last errors. If there are none, add workers.")
	}
	if failed > 0 {
		e.note("jobs", Warning, fmt.Sprintf("%d failed", failed), "See `gangway jobs list --state failed`, then `jobs retry` or `jobs cancel`.")
	}
}
