package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

const kindWaitlist = "waitlistEntries"

var parseWaitlistStatus = account.OneOf(store.WaitlistWaiting, store.WaitlistApproved, store.WaitlistSignedUp)

func (s *server) joinWaitlist(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	applicant := store.Applicant{
		Email: fields.Required(in, "email", account.ParseEmail), Referrer: fields.Optional(in, "referrer", shortLine), Locale: readLanguage(c, in, ""),
	}
	return sendAccepted(c, kindWaitlist, s.uses.Waitlist.Join(c.Ctx, c.CallerWith(in), applicant))
}

func (s *server) listWaitlist(c *web.Call) error {
	query := c.QueryFields()
	filter := store.WaitlistFilter{
		App:      c.App().UUID,
		EmailKey: fields.Or(query, "email", account.ParseEmail, account.Email{}).Key,
		Status:   fields.Or(query, "status", parseWaitlistStatus, ""),
	}
	return list(c, kindWaitlist, query, func(page store.Page) (store.List[store.WaitlistEntry], error) {
		return s.store.Waitlist.List(c.Ctx, filter, page)
	})
}

func (s *server) approveWaitlist(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	input := onboarding.ReadApproval(in)
	input.Locale = readLanguage(c, in, "")
	approval, err := s.uses.Waitlist.Approve(c.Ctx, c.CallerWith(in), input)
	return sendOne(c, http.StatusAccepted, "waitlistApprovals", approval, err)
}

// findEntry returns the entry with the id or address in the path.
func (s *server) findEntry(c *web.Call) (store.WaitlistEntry, error) {
	id, idErr := account.ParseID(c.PathText("entry"))
	email, emailErr := account.ParseEmail(c.PathText("entry"))
	if idErr != nil && emailErr != nil {
		return store.WaitlistEntry{}, store.ErrNotFound
	}
	return s.store.Waitlist.Find(c.Ctx, c.App().UUID, id, email.Key)
}

func (s *server) exportWaitlistEntry(c *web.Call) error {
	entry, err := s.findEntry(c)
	if err != nil {
		return err
	}
	export, err := s.store.Waitlist.Export(c.Ctx, entry)
	return sendOne(c, http.StatusOK, "waitlistExports", export, err)
}

func (s *server) eraseWaitlistEntry(c *web.Call) error {
	entry, err := s.findEntry(c)
	if err != nil {
		return err
	}
	return sendNone(c, kindWaitlist, s.store.Waitlist.Erase(c.Ctx, entry))
}
