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

const matchColumns = `u.app_id, (SELECT settings->>'name' FROM apps WHERE id = u.app_id), u.id, u.email,
	coalesce(nullif(` + displayName + `, u.email), ''), u.verified_at IS NOT NULL, u.disabled, u.created_at`

// Matches is the result of a search.
type Matches struct {
	People     []Match
	OnlyNewest bool // it has read only NewestSearched users
}

// Search looks through all apps. First come the users whose id, externalId, referral code, or present or former address is the text.
// Then come the apps that know that address without an account, and then up to limit users with all words of the text in their address or name.
func (s Support) Search(ctx context.Context, text string, limit int) (Matches, error) {
	id, _ := account.ParseID(text)
	email, _ := account.ParseEmail(text)
	exact, err := all[Match](ctx, s.db.pool, `
		(SELECT `+matchColumns+`, email_key <> $2 AND id IN (SELECT user_id FROM former_addresses WHERE email_key = $2) FROM users u WHERE id = ANY (ARRAY(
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
	partial, err := s.searchWords(ctx, strings.Fields(text), found.OnlyNewest, limit)
	for _, match := range partial {
		if !slices.ContainsFunc(exact, func(known Match) bool { return known.User != nil && *known.User == *match.User }) {
			found.People = append(found.People, match)
		}
	}
	return found, err
}

// searchWords first reads the newest users, which is quickest for a text that very many have, and then asks the index.
func (s Support) searchWords(ctx context.Context, words []string, onlyNewest bool, limit int) ([]Match, error) {
	find := func(table string) ([]Match, error) {
		users := from(table + " u")
		for _, word := range words {
			withText(users, word)
		}
		// Without MATERIALIZED, the limit would tempt the planner to read all users in the hope of early matches.
		return all[Match](ctx, s.db.pool, `
			WITH found AS MATERIALIZED (`+users.sql("id")+`)
			SELECT `+matchColumns+`, false FROM users u WHERE id = ANY (ARRAY(SELECT id FROM found`+Page{Limit: limit}.clause()+`)) ORDER BY id DESC`, users.planned()...)
	}
	newest := func(n int) string { return `(SELECT * FROM users ORDER BY id DESC` + Page{Limit: n}.clause() + `)` }
	if onlyNewest {
		return find(newest(NewestSearched))
	}
	if matches, err := find(newest(NewestSearched / 20)); err != nil || len(matches) == limit {
		return matches, err
	}
	return find("users")
}
