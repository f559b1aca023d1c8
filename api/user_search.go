package api

import (
	"strings"
	"time"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *server) listUsers(c *web.Call) error {
	query := c.QueryFields()
	filter := store.UserFilter{
		App:           c.App().UUID,
		EmailKey:      fields.Or(query, "email", parseEmailFilter, account.Email{}).Key,
		ReferralCode:  account.ReferralCode(fields.Or(query, "referralCode", shortLine, "")),
		Referrer:      fields.Or(query, "referrer", shortLine, ""),
		Tag:           fields.Or(query, "tag", parseTagName, ""),
		ExternalID:    fields.Or(query, "externalId", onboarding.ParseExternalID, ""),
		Search:        fields.Or(query, "q", account.Line(300), ""),
		EmailVerified: query.OptionalBool("emailVerified"),
		IsDisabled:    query.OptionalBool("isDisabled"),
		CreatedAfter:  fields.Or(query, "createdAfter", parseMoment, time.Time{}),
		CreatedBefore: fields.Or(query, "createdBefore", parseMoment, time.Time{}),
	}
	return list(c, "users", query, func(page store.Page) (store.List[userView], error) {
		users, err := s.store.Users.List(c.Ctx, filter, page)
		return mapList(users, func(user store.User) userView { return s.view(c, user) }), err
	})
}

func parseEmailFilter(s string) (account.Email, error) {
	email, err := account.ParseEmail(s)
	if err != nil {
		return email, problem.New("invalid", "Use a plain address. In a query, write its + as %%2B.")
	}
	return email, nil
}

// parseMoment takes a time in RFC 3339, or a day, which starts at midnight in UTC.
func parseMoment(s string) (time.Time, error) {
	if day, err := parseDay(s); err == nil {
		return day, nil
	}
	// In a query, the + of an offset turns into a space unless it is escaped.
	moment, err := time.Parse(time.RFC3339, strings.ReplaceAll(account.Trim(s), " ", "+"))
	if err != nil {
		return moment, problem.New("invalid", "Use a time such as 2026-01-31T09:00:00Z, or a day such as 2026-01-31.")
	}
	return moment, nil
}
