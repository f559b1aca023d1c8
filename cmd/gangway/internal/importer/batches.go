package importer

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

const (
	// A batch is one transaction. It is short, because a sign-up on one of its addresses waits for it.
	batchRows  = 1000
	batchBytes = 2 << 20
	writers    = 2
)

// candidate is a checked row, without its cells.
type candidate struct {
	user     store.Newcomer
	place    Place
	idColumn string
	skip     skipReason
	problems problem.List
	warnings []string
}

// write decides on the rows in order, and stores each batch while it reads the next.
func (u *userImport) write(ctx context.Context, eachRow func(visit func(*row) error) error) error {
	writing, ctx := errgroup.WithContext(ctx)
	writing.SetLimit(writers)
	var stored atomic.Int64
	var batch []candidate
	size := 0
	flush := func() error {
		users, err := u.admit(ctx, batch)
		if batch, size = batch[:0], 0; err == nil && len(users) > 0 && !u.Options.DryRun {
			writing.Go(func() error {
				count, err := u.Store.Users.Import(ctx, u.App.UUID, users)
				if err == nil {
					stored.Add(int64(count))
				}
				return err
			})
		}
		return err
	}
	readErr := eachRow(func(r *row) error {
		user := r.newcomer(u.hasher)
		batch = append(batch, candidate{user, r.place(), r.values[externalID].Label(), r.skip, r.problems, r.warnings})
		for _, cell := range r.Cells {
			size += len(cell.Text)
		}
		if len(batch) < batchRows && size < batchBytes {
			return nil
		}
		return flush()
	})
	if readErr == nil {
		readErr = flush()
	}
	err := writing.Wait()
	if err == nil || errors.Is(err, context.Canceled) {
		err = cmp.Or(readErr, err)
	}
	if !u.Options.DryRun {
		if err == nil {
			u.report.skip(skipExists, u.report.Imported-int(stored.Load())) // they have signed up since they were looked for
		}
		u.report.Imported = int(stored.Load())
	}
	return err
}

// admit reports on each candidate, and returns those that are to be stored. It writes nothing, so a dry run gets the same report.
func (u *userImport) admit(ctx context.Context, batch []candidate) (admitted []store.Newcomer, err error) {
	users := make([]store.Newcomer, len(batch))
	for i, c := range batch {
		users[i] = c.user
	}
	clashes, err := u.Store.Users.Clashes(ctx, u.App.UUID, users)
	if err != nil {
		return nil, err
	}
	for i, c := range batch {
		switch {
		case c.skip != "":
			u.report.skip(c.skip, 1)
		case c.problems != nil:
			u.report.refuse(c.place, c.problems)
		case u.report.skipIfRepeated(u.scratch, c.user.Email.Key, c.place):
			if c.user.PasswordHash != "" || c.user.Disabled {
				u.report.warn("This row has a password or a ban, but an earlier row has its address. To keep these, remove the earlier row.", c.place)
			}
		case clashes[i].Exists:
			u.report.skip(skipExists, 1)
			u.scratch.noteAddress(c.user.Email.Key, c.place)
		case u.claimIDs(&c, clashes[i]):
			u.scratch.noteAddress(c.user.Email.Key, c.place)
			admitted = append(admitted, u.count(c))
		}
	}
	return admitted, u.scratch.err
}

// claimIDs refuses a candidate whose externalId is taken. One from an export of ours gets a new uuid or code if theirs is.
func (u *userImport) claimIDs(c *candidate, clashes store.Clashes) bool {
	isTaken := func(kind, id string, stored bool) bool {
		_, earlier := u.scratch.get(kind + id)
		u.scratch.put(kind+id, "")
		return stored || earlier
	}
	if id := c.user.ExternalID; id != nil && isTaken("external id ", *id, clashes.ExternalID) {
		taken := problem.New("taken", "A user with another address has this id as their externalId. To import without ids, pass --map externalId=")
		u.report.refuse(c.place, problem.List{taken.On(c.idColumn)})
		return false
	}
	if old := c.user.UUID.String(); c.user.UUID != uuid.Nil && isTaken("uuid ", old, clashes.UUID) {
		c.warnings = append(c.warnings, "The uuid is in use in this installation, so the user gets a new one. The old one is their externalId, unless they have one.")
		c.user.UUID, c.user.ExternalID = uuid.Nil, cmp.Or(c.user.ExternalID, &old)
	}
	if c.user.ReferralCode != "" && isTaken("code ", c.user.ReferralCode, clashes.ReferralCode) {
		c.warnings = append(c.warnings, "The referral code is in use in this installation, so the user gets a new one.")
		c.user.ReferralCode = ""
	}
	return true
}

// count enters an admitted candidate in the report, and completes them.
func (u *userImport) count(c candidate) store.Newcomer {
	u.report.Imported++
	for counter, applies := range map[*int]bool{
		&u.report.WithoutPassword: c.user.PasswordHash == "", &u.report.Unconfirmed: !c.user.Proven, &u.report.Disabled: c.user.Disabled,
	} {
		if applies {
			*counter++
		}
	}
	for _, text := range c.warnings {
		u.report.warn(text, c.place)
	}
	c.user.Locale = cmp.Or(c.user.Locale, u.App.DefaultLanguage)
	if c.user.TenantName == "" {
		c.user.TenantName = onboarding.FirstTenantName(u.Catalog, u.App, c.user.Locale)
	}
	return c.user
}
