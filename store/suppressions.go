package store

import (
	"context"
	"encoding/hex"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/secret"
)

// Suppressions holds the addresses that get no mail which they have not asked for.
type Suppressions struct{ db *database }

// SuppressionReason says why.
type SuppressionReason string

// The reasons.
const (
	SuppressedByBounce      SuppressionReason = "bounce"
	SuppressedByComplaint   SuppressionReason = "complaint"
	SuppressedByUnsubscribe SuppressionReason = "unsubscribe"
	SuppressedManually      SuppressionReason = "manual"
)

// Suppression is of one address in one app.
type Suppression struct {
	UUID      uuid.UUID         `json:"uuid"`
	Email     *string           `json:"email"` // nil after an erasure
	Reason    SuppressionReason `json:"reason"`
	CreatedAt Time              `json:"createdAt"`
}

const suppressionColumns = `id, email, reason, created_at`

func (s Suppressions) hash(app uuid.UUID, emailKey string) []byte {
	return secret.MAC(s.db.pepper, "suppression", app.String(), emailKey)
}

// Add returns the address's suppression. One that exists keeps its reason.
func (s Suppressions) Add(ctx context.Context, app uuid.UUID, email account.Email, reason SuppressionReason) (Suppression, error) {
	return s.add(ctx, s.db.pool, app, email, reason, nil)
}

func (s Suppressions) add(ctx context.Context, q querier, app uuid.UUID, email account.Email, reason SuppressionReason, user *uuid.UUID) (Suppression, error) {
	return one[Suppression](ctx, q, `
		INSERT INTO suppressions (id, app_id, email_hash, email, email_key, reason, user_id) VALUES ($1, $2, $3, nullif($4, ''), CASE WHEN $4 <> '' THEN $5 END, $6, $7)
		ON CONFLICT (email_hash) DO UPDATE SET reason = suppressions.reason RETURNING `+suppressionColumns,
		account.NewID(), app, s.hash(app, email.Key), email.Typed, email.Key, reason, user)
}

// Unsubscribe is Add for the reader of a link. If the app has no record of the address any more, as after an erasure, it stores only the hash.
func (s Suppressions) Unsubscribe(ctx context.Context, subscriber Subscriber) error {
	known, err := scalar[bool](ctx, s.db.pool, `
		SELECT EXISTS (SELECT FROM jobs WHERE recipient_key = $2 AND app_id`+is+`$1) OR EXISTS (SELECT FROM invitations WHERE email_key = $2 AND app_id`+is+`$1)`,
		subscriber.App, subscriber.Email.Key)
	if err != nil {
		return err
	} else if !known {
		subscriber.Email.Typed = ""
	}
	_, err = s.Add(ctx, subscriber.App, subscriber.Email, SuppressedByUnsubscribe)
	return err
}

// Get returns ErrNotFound for an address that is not suppressed.
func (s Suppressions) Get(ctx context.Context, app uuid.UUID, emailKey string) (Suppression, error) {
	return one[Suppression](ctx, s.db.pool, `SELECT `+suppressionColumns+` FROM suppressions WHERE email_hash = $1`, s.hash(app, emailKey))
}

// List returns an app's suppressions, oldest first. emailKey may be empty.
func (s Suppressions) List(ctx context.Context, app uuid.UUID, emailKey string, page Page) (List[Suppression], error) {
	suppressions := from("suppressions").where("app_id = ?", app)
	if emailKey != "" {
		suppressions.where("email_hash = ?", s.hash(app, emailKey))
	}
	return paged[Suppression](ctx, s.db.pool, suppressions, suppressionColumns, "id", page)
}

// Lift also works after an erasure.
func (s Suppressions) Lift(ctx context.Context, app uuid.UUID, emailKey string) error {
	return s.db.transact(ctx, func(tx *transaction) error {
		user, err := scalar[*uuid.UUID](ctx, tx, `
			DELETE FROM suppressions WHERE email_hash = $1 RETURNING (SELECT id FROM users WHERE email_key = $3 AND app_id`+is+`$2)`,
			s.hash(app, emailKey), app, emailKey)
		tx.audit(suppressionLifted, EventData{AppUUID: app, UserUUID: user})
		return err
	})
}

// eraseSuppressed leaves only the hash of a suppressed address.
func (o *outbox) eraseSuppressed(app uuid.UUID, emailKey string) {
	o.batch.Queue(`UPDATE suppressions SET email = NULL, email_key = NULL WHERE email_key = $2 AND app_id`+is+`$1`, app, emailKey)
}

// Subscriber is whom a link to unsubscribe is for.
type Subscriber struct {
	App    uuid.UUID
	Email  account.Email
	Locale string
}

// linkKeys come from the pepper, because such a link is stored nowhere and must outlive its job and a change of the secret.
func (s Suppressions) linkKeys() (*secret.Keyring, error) {
	return secret.NewKeyring(string(secret.MAC(s.db.pepper, "unsubscribe")), "")
}

// Token returns that of a link to unsubscribe. It is encrypted, so that no log shows the address.
func (s Suppressions) Token(subscriber Subscriber) (string, error) {
	keys, err := s.linkKeys()
	if err != nil {
		return "", err
	}
	return hex.EncodeToString(keys.Seal(uuid.Nil, append(subscriber.App[:], subscriber.Locale+" "+subscriber.Email.Typed...))), nil
}

// Subscriber reverses Token, or returns ErrLinkUnknown.
func (s Suppressions) Subscriber(token string) (subscriber Subscriber, _ error) {
	keys, err := s.linkKeys()
	if err != nil {
		return subscriber, err
	}
	sealed, _ := hex.DecodeString(token) // what is left of a broken one does not open
	plain, err := keys.Open(uuid.Nil, sealed)
	if err != nil {
		return subscriber, ErrLinkUnknown
	}
	locale, address, _ := strings.Cut(string(plain[copy(subscriber.App[:], plain):]), " ")
	subscriber.Locale = locale
	subscriber.Email, err = account.ParseEmail(address)
	return subscriber, err
}
