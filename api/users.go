package api

import (
	"net/http"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

type userView struct {
	store.User
	Sub                   uuid.UUID `json:"sub"`
	PreferredLanguageUUID uuid.UUID `json:"preferredLanguageUuid"`
	PhoneNumberVerified   bool      `json:"phoneNumberVerified"` // nothing proves a number
}

func (s *server) view(c *call, user store.User) userView {
	return userView{User: user, Sub: user.UUID, PreferredLanguageUUID: s.language(c, user.Locale).ID}
}

func (s *server) sendUser(c *call, status int, user store.User, err error) error {
	return sendOne(c, status, "users", s.view(c, user), err)
}

// findUser sets c.user from the id or address in the path.
func (s *server) findUser(c *call) (err error) {
	c.user, err = s.lookUpUser(c, c.param("user"))
	return err
}

func (s *server) lookUpUser(c *call, idOrAddress string) (store.Account, error) {
	if id, err := account.ParseID(idOrAddress); err == nil {
		return s.store.Users.AccountByID(c.ctx, c.app.UUID, id)
	}
	if email, err := account.ParseEmail(idOrAddress); err == nil {
		return s.store.Users.Account(c.ctx, c.app.UUID, email.Key)
	}
	return store.Account{}, store.ErrNotFound
}

func (s *server) listUsers(c *call) error {
	query := c.filters()
	filter := store.UserFilter{
		App:          c.app.UUID,
		EmailKey:     fields.Or(query, "email", parseEmailFilter, account.Email{}).Key,
		ReferralCode: account.ReferralCode(fields.Or(query, "referralCode", shortLine, "")),
		Referrer:     fields.Or(query, "referrer", shortLine, ""),
		Tag:          fields.Or(query, "tag", parseTagName, ""),
	}
	return list(c, "users", query, func(page store.Page) (store.List[userView], error) {
		users, err := s.store.Users.List(c.ctx, filter, page)
		views := store.List[userView]{Total: users.Total}
		for _, user := range users.Items {
			views.Items = append(views.Items, s.view(c, user))
		}
		return views, err
	})
}

func parseEmailFilter(s string) (account.Email, error) {
	email, err := account.ParseEmail(s)
	if err != nil {
		return email, problem.New("invalid", "Use a plain address. In a query, write its + as %%2B.")
	}
	return email, nil
}

func (s *server) getUser(c *call) error {
	user, err := s.store.Users.Get(c.ctx, c.app.UUID, c.user.UUID)
	return s.sendUser(c, http.StatusOK, user, err)
}

func (s *server) updateUser(c *call) error {
	in, err := c.body()
	if err != nil {
		return err
	}
	user, err := s.store.Users.Update(c.ctx, c.app.UUID, c.user.UUID, func(edit *store.UserEdit) error {
		patchProfile(in, &edit.Profile)
		edit.Locale = fields.Or(in, "locale", account.ParseLocale, edit.Locale)
		if in.Has("addresses") {
			edit.Addresses = readAddresses(in, edit.Addresses)
		}
		if c.bearer == nil { // tags and disabling are the app's business, not the user's
			if in.Has("tags") {
				edit.Tags = fields.List(in, "tags", 100, parseTagName)
			}
			if disabled, given := in.Bool("isDisabled"); given {
				edit.IsDisabled = disabled
			}
		}
		return in.Err()
	})
	return s.sendUser(c, http.StatusOK, user, err)
}

func (s *server) eraseUser(c *call) error {
	return sendNone(c, "users", s.store.Users.Erase(c.ctx, c.app.UUID, c.user.UUID))
}

func (s *server) listJobs(c *call) error {
	return list(c, "jobs", c.filters(), func(page store.Page) (store.List[store.JobStatus], error) {
		return s.store.Jobs.List(c.ctx, store.JobFilter{User: c.user.UUID}, page)
	})
}

type exportView struct {
	User userView `json:"user"`
	store.Export
}

func (s *server) exportUser(c *call) error {
	user, err := s.store.Users.Get(c.ctx, c.app.UUID, c.user.UUID)
	if err != nil {
		return err
	}
	export, err := s.store.Users.Export(c.ctx, c.user)
	return sendOne(c, http.StatusOK, "userExports", exportView{s.view(c, user), export}, err)
}
