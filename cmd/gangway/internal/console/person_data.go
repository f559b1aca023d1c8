package console

import (
	"encoding/json"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

type userExport struct {
	User store.User `json:"user"`
	store.Export
}

// export answers with a file. Of someone without an account, only an entry on the waitlist can be exported and erased.
func (s *console) export(c *call, p person) (notice, error) {
	if p.Account == nil {
		entry, err := s.Store.Waitlist.Find(c.ctx, c.app.UUID, uuid.Nil, p.Email.Key)
		if err != nil {
			return "", err
		}
		records, err := s.Store.Waitlist.Export(c.ctx, entry)
		return "", download(c, entry.UUID, records, err)
	}
	user, err := s.Store.Users.Get(c.ctx, c.app.UUID, p.Account.UUID)
	if err != nil {
		return "", err
	}
	records, err := s.Store.Users.Export(c.ctx, *p.Account)
	return "", download(c, user.UUID, userExport{user, records}, err)
}

func download[T any](c *call, id uuid.UUID, records T, err error) error {
	if err != nil {
		return err
	}
	text, err := json.MarshalIndent(records, "", "  ")
	if err == nil {
		c.w.Header().Set("Content-Type", "application/json")
		c.w.Header().Set("Content-Disposition", `attachment; filename="`+id.String()+`.json"`)
		_, _ = c.w.Write(text) // this fails only if the client has gone
	}
	return err
}

type erasure struct {
	person
	User store.User
}

func (s *console) showErasure(c *call) error {
	found, err := s.findPerson(c)
	if err != nil {
		return err
	}
	page := erasure{person: found}
	if found.Account != nil {
		if page.User, err = s.Store.Users.Get(c.ctx, c.app.UUID, found.Account.UUID); err != nil {
			return err
		}
	}
	return show(c, "erase", "Erase "+found.Email.Typed, page)
}

func (s *console) erase(c *call, p person) (notice, error) {
	if typed, err := account.ParseEmail(c.form.String("email")); err != nil || typed.Key != p.Email.Key {
		return "", problem.New("mismatch", "That is not this person's address. Nothing was erased.")
	}
	c.next = appPath(c.app.UUID)
	if p.Account != nil {
		err := s.Store.Users.Erase(c.ctx, c.app.UUID, p.Account.UUID)
		if errors.Is(err, store.ErrLastAdmin) {
			err = problem.New("last_admin", "They are the last admin of a tenant that has other members. Open it below, and make one of those an admin first.")
		}
		return "erased", err
	}
	entry, err := s.Store.Waitlist.Find(c.ctx, c.app.UUID, uuid.Nil, p.Email.Key)
	if err != nil {
		return "", err
	}
	return "erased", s.Store.Waitlist.Erase(c.ctx, entry)
}
