package console

import (
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

type waitlist struct {
	list[store.WaitlistEntry]
	Status store.WaitlistStatus
}

func (s *console) showWaitlist(c *call) error {
	status := fields.Or(c.query, "status", account.OneOf(store.WaitlistWaiting, store.WaitlistApproved, store.WaitlistSignedUp), store.WaitlistWaiting)
	entries, err := s.Store.Waitlist.List(c.ctx, store.WaitlistFilter{App: c.app.UUID, Status: status}, c.page())
	if err != nil {
		return err
	}
	return show(c, "waitlist", "Waitlist", waitlist{listOf(c, entries.Items, func(e store.WaitlistEntry) uuid.UUID { return e.UUID }), status})
}

func (s *console) approve(c *call) (notice, error) {
	input := onboarding.ReadApproval(c.form)
	approval, err := s.uses.Waitlist.Approve(c.ctx, c.request(), input)
	if approval.Approved == 0 {
		return "not-approved", err
	}
	return "approved", err
}
