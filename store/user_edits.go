package store

import (
	"context"
	"reflect"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
)

// UserEdit is what Update may change.
type UserEdit struct {
	Profile    Profile
	Locale     string
	Addresses  []Address
	IsDisabled bool
	Tags       []string // names or ids; nil leaves the tags alone
	ExternalID *string
	Metadata   Metadata
}

// Update lets edit change a user. Disabling ends all of their sign-ins, and the open invitations that they sent.
func (u Users) Update(ctx context.Context, app, id uuid.UUID, edit func(*UserEdit) error) (User, error) {
	return inTransaction(ctx, u.db, func(tx *transaction) (User, error) {
		changes, err := one[UserEdit](ctx, tx, `
			SELECT profile, locale, addresses, disabled, NULL::text[], external_id, coalesce(metadata::text, '')
			FROM users WHERE id = $2 AND app_id = $1 FOR NO KEY UPDATE`, app, id)
		if err != nil {
			return User{}, err
		}
		before, err := getUser(ctx, tx, app, id)
		if err != nil {
			return User{}, err
		}
		if err := edit(&changes); err != nil {
			return User{}, err
		}
		if err := changes.save(ctx, tx, app, id); err != nil {
			return User{}, err
		}
		after, err := getUser(ctx, tx, app, id)
		// Without a change there is no event, or an app that answers each event with a write would never come to rest.
		if before.UpdatedAt = after.UpdatedAt; !reflect.DeepEqual(before, after) {
			tx.emitAboutUser(UserUpdated, app, id)
		}
		return after, err
	})
}

var errExternalIDTaken = problem.New("taken", "Another user of this app has this externalId.").On("externalId")

func (e UserEdit) save(ctx context.Context, tx *transaction, app, id uuid.UUID) error {
	err := exec(ctx, tx, `
		UPDATE users SET profile = jsonb_strip_nulls(profile || $2), locale = $3, addresses = $4, disabled = $5,
			external_id = $6, metadata = nullif($7, '')::json, updated_at = now() WHERE id = $1`,
		id, e.Profile, e.Locale, e.Addresses, e.IsDisabled, e.ExternalID, e.Metadata)
	if violates(err, "users_external_id") {
		return errExternalIDTaken
	} else if err != nil {
		return err
	}
	if e.IsDisabled {
		tx.endAccess(id, uuid.Nil)
		if err := revokeInvitations(ctx, tx, `inviter_id = $1`, id); err != nil {
			return err
		}
	}
	if e.Tags == nil {
		return nil
	}
	return replaceTags(ctx, tx, app, id, e.Tags)
}

func replaceTags(ctx context.Context, tx *transaction, app, user uuid.UUID, tags []string) error {
	if err := exec(ctx, tx, `DELETE FROM user_tags WHERE user_id = $1`, user); err != nil {
		return err
	}
	for _, name := range tags {
		tag, err := scalar[uuid.UUID](ctx, tx, `SELECT id FROM tags WHERE app_id = $1 AND $2 IN (name, id::text) FOR KEY SHARE`, app, name)
		if err != nil {
			return missingAs(err, problem.New("tag_not_found", "There is no tag %q. Create it first.", name).On("tags"))
		}
		if err := exec(ctx, tx, `INSERT INTO user_tags VALUES ($1, $2) ON CONFLICT DO NOTHING`, user, tag); err != nil {
			return err
		}
	}
	return nil
}
