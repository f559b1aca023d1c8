package api

import (
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

type userView struct {
	store.User
	Sub                   uuid.UUID `json:"sub"`
	PreferredLanguageUUID uuid.UUID `json:"preferredLanguageUuid"`
	PhoneNumberVerified   bool      `json:"phoneNumberVerified"` // always false, because Gangway checks no numbers
}

func (s *server) view(c *web.Call, user store.User) userView {
	return userView{User: user, Sub: user.UUID, PreferredLanguageUUID: s.catalog.Best(user.Locale, c.Caller.Settings().DefaultLanguage).ID}
}

func (s *server) sendUser(c *web.Call, status int, user store.User, err error) error {
	return sendOne(c, status, "users", s.view(c, user), err)
}

var shortLine = account.Line(200)

// findUser sets c.User from the id or address in the path.
func (s *server) findUser(c *web.Call) (err error) {
	c.User, err = s.store.Users.Named(c.Ctx, c.App().UUID, c.PathText("user"))
	return err
}

func (s *server) getUser(c *web.Call) error {
	user, err := s.store.Users.Get(c.Ctx, c.App().UUID, c.User.UUID)
	return s.sendUser(c, http.StatusOK, user, err)
}

// getMe checks the token itself, so that the route which apps call most takes one query.
func (s *server) getMe(c *web.Call) error {
	user, session, err := s.uses.Tokens.WholeHolder(c.Ctx, c.BearerToken())
	err = s.admitBearer(c, user.AppUUID, web.Bearer{User: user.UUID, Session: session}, err)
	return s.sendUser(c, http.StatusOK, user, err)
}

func (s *server) updateUser(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	if err := s.refuseFixedFields(c, in); err != nil {
		return err
	}
	user, err := s.store.Users.Update(c.Ctx, c.App().UUID, c.User.UUID, func(edit *store.UserEdit) error {
		onboarding.PatchProfile(in, &edit.Profile)
		edit.Locale = fields.Or(in, "locale", account.ParseLocale, edit.Locale)
		if in.Has("addresses") {
			edit.Addresses = onboarding.ReadAddresses(in, edit.Addresses)
		}
		if c.Bearer == nil {
			patchAppsFields(in, edit)
		}
		return in.Err()
	})
	return s.sendUser(c, http.StatusOK, user, err)
}

// patchAppsFields changes what only the app may say about a user.
func patchAppsFields(in *fields.Reader, edit *store.UserEdit) {
	if in.Has("tags") {
		edit.Tags = fields.List(in, "tags", 100, parseTagName)
	}
	if disabled, given := in.Bool("isDisabled"); given {
		edit.IsDisabled = disabled
	}
	fields.Patch(in, "externalId", onboarding.ParseExternalID, &edit.ExternalID)
	if in.Has("metadata") {
		edit.Metadata = onboarding.ReadMetadata(in)
	}
}

// refuseFixedFields adds a problem for each field that this route cannot change, but that a client would take to be changed
// after a 200. A client may send the record back as it read it, so a field that says nothing new passes.
func (s *server) refuseFixedFields(c *web.Call, in *fields.Reader) error {
	refuse := func(field, forKey, forBearer string) {
		route := forKey
		if c.Bearer != nil {
			route = forBearer
		}
		in.Fail(field, problem.New("read_only", "This route cannot change that. Use %s.", route))
	}
	if sent := in.String("email"); sent != "" && sent != c.User.Email {
		if email, err := account.ParseEmail(sent); err != nil || email.Key != c.User.EmailKey {
			refuse("email", "PUT /api/v1/apps/:app/users/:user/email", "PUT /api/v1/users/me/email")
		}
	}
	if in.String("password") != "" {
		refuse("password", "POST /api/v1/apps/:app/users/:user/mails, which mails a reset link", "PUT /api/v1/users/me/password")
	}
	verified := in.OptionalBool("emailVerified")
	if verified == nil || *verified == c.User.Verified {
		return nil
	}
	// The user may have confirmed since the client read the record, which its updatedAt shows.
	confirmedAt, err := s.store.Users.ConfirmedAt(c.Ctx, c.User.UUID)
	readAt, unreadable := time.Parse(time.RFC3339, in.String("updatedAt"))
	readBeforeConfirmation := unreadable == nil && confirmedAt != nil && readAt.Before(confirmedAt.Truncate(time.Millisecond))
	if !readBeforeConfirmation {
		refuse("emailVerified", "POST /api/v1/apps/:app/users/:user/verification", "POST /api/v1/user-confirm-hashes, which mails a link")
	}
	return err
}

func (s *server) eraseUser(c *web.Call) error {
	return sendNone(c, "users", s.store.Users.Erase(c.Ctx, c.App().UUID, c.User.UUID))
}

func (s *server) listJobs(c *web.Call) error {
	return list(c, "jobs", c.QueryFields(), func(page store.Page) (store.List[store.JobStatus], error) {
		return s.store.Jobs.List(c.Ctx, store.JobFilter{User: c.User.UUID}, page)
	})
}

type exportView struct {
	User userView `json:"user"`
	store.Export
}

func (s *server) exportUser(c *web.Call) error {
	user, err := s.store.Users.Get(c.Ctx, c.App().UUID, c.User.UUID)
	if err != nil {
		return err
	}
	export, err := s.store.Users.Export(c.Ctx, c.User)
	return sendOne(c, http.StatusOK, "userExports", exportView{s.view(c, user), export}, err)
}
