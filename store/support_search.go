package store

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/internal/account"
)

// Support has the views of the console. None reads more than a page of rows, however large the app is.
type Support struct{ db *database }

// NewestSearched is how many users a search reads if its text is too short for the index.
const NewestSearched = 20_000

var indexable = regexp.MustCompile(`[\pL\pN]{3}`)

// Match is someone whom a search has found.
type Match struct {
	App       uuid.UUID
	AppName   string
	User      *uuid.UUID // nil for an address without an account
	Email     string
	Name      string
	Verified  bool
	Disabled  bool
	CreatedAt *Time
	ByFormer  bool // the text is an address that they have had
}

// Matches is the result of a search.
type Matches struct {
	People     []Match
	OnlyNewest bool // it has read only NewestSearched users
}

// Search looks through all apps. First come the users whose id, externalId, referral code, or present or former address is the text.
// Then come the apps that know that address without an account, and then up to limit users with all words of the text in their address or name.
func (s Support) Search(ctx context.Context, text string, limit int) (Matches, error) {
	const columns = `u.app_id, (SELECT settings->>'name' FROM apps WHERE id = u.app_id), u.id, u.email,
		coalesce(nullif(` + displayName + `, u.email), ''), u.verified_at IS NOT NULL, u.disabled, u.created_at`
	id, _ := account.ParseID(text)
	email, _ := account.ParseEmail(text)
	exact, err := all[Match](ctx, s.db.pool, `
		(SELECT `+columns+`, email_key <> $2 AND id IN (SELECT user_id FROM former_addresses WHERE email_key = $2) FROM users u WHERE id = ANY (ARRAY(
			SELECT id FROM users WHERE id = $1 OR email_key = $2 OR external_id = $3 OR referral_code = $4
			UNION ALL SELECT user_id FROM former_addresses WHERE email_key = $2)) ORDER BY id)
		UNION ALL SELECT id, settings->>'name', NULL, $5, '', false, false, NULL, false FROM apps WHERE id IN (
			SELECT app_id FROM invitations WHERE email_key = $2 UNION SELECT app_id FROM waitlist WHERE email_key = $2
			UNION SELECT app_id FROM jobs WHERE recipient_key = $2 UNION SELECT app_id FROM suppressions WHERE email_key = $2
			EXCEPT SELECT app_id FROM users WHERE email_key = $2)`,
		pgx.QueryExecModeCacheDescribe, id, email.Key, text, account.ReferralCode(text), email.Typed)
	if err != nil {
		return Matches{}, err
	}
	found := Matches{People: exact, OnlyNewest: !indexable.MatchString(text)}
	users := from("users u")
	if found.OnlyNewest {
		users = from(`(SELECT * FROM users ORDER BY id DESC` + Page{Limit: NewestSearched}.clause() + `) u`)
	}
	if words := strings.Fields(text); len(words) > 1 && !found.OnlyNewest { // in any order; the longest gets the index
		forIndex := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !indexable.MatchString(word) })
		text = slices.MaxFunc(forIndex, func(a, b string) int { return len(a) - len(b) })
		for _, word := range words {
			users.where(`strpos(`+searchText+`, gangway_fold(?)) > 0`, word)
		}
	}
	if users, _, err = search(ctx, s.db.pool, users, text); err != nil {
		return found, err
	}
	partial, err := all[Match](ctx, s.db.pool, users.sql(columns+", false")+` ORDER BY id DESC`+Page{Limit: limit}.clause(), users.planned()...)
	for _, match := range partial {
		if !slices.ContainsFunc(exact, func(known Match) bool { return known.User != nil && *known.User == *match.User }) {
			found.People = append(found.People, match)
		}
	}
	return found, err
}
