package console

import (
	"cmp"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/store"
)

// person is a user, or an address that has only been invited, mailed or put on the waitlist.
type person struct {
	Email   account.Email
	Account *store.Account
}

// Who is how a path names them.
func (p person) Who() string {
	if p.Account != nil {
		return p.Account.UUID.String()
	}
	return p.Email.Typed
}

func (s *console) findPerson(c *call) (person, error) {
	who := c.r.PathValue("who")
	user, err := s.Store.Users.Named(c.ctx, c.app.UUID, who)
	if email, malformed := account.ParseEmail(who); errors.Is(err, store.ErrNotFound) && malformed == nil {
		c.seen = email.Key
		return person{Email: email}, nil
	}
	c.seen = user.EmailKey
	return person{Email: account.Email{Typed: user.Email, Key: user.EmailKey}, Account: &user}, err
}

type personPage struct {
	person
	Mails       []store.AddressedJob
	Suppression *store.Suppression
	Invitations []store.Invitation
	Waitlist    *store.WaitlistEntry
	NewEmail    string // as typed into a form that was refused

	// These need an account.
	User        store.User
	Former      []store.HeldAddress
	SignIns     store.List[store.SignIn]
	Teams       store.List[store.OwnTenant]
	Balance     store.Balance
	Referrals   list[referral]
	Redemptions []store.LedgerEntry
	History     []store.Event
}

// orNil is for a record that need not exist.
func orNil[T any](record T, err error) (*T, error) {
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return &record, err
}

func (s *console) showPerson(c *call) error {
	found, err := s.findPerson(c)
	if err != nil {
		return err
	}
	page, app, key := personPage{person: found, NewEmail: c.r.PostForm.Get("email")}, c.app.UUID, found.Email.Key
	var errs [5]error
	page.Mails, errs[0] = s.Store.Support.Mails(c.ctx, app, cmp.Or(found.Account, &store.Account{}).UUID, key, pageSize)
	page.Suppression, errs[1] = orNil(s.Store.Suppressions.Get(c.ctx, app, key))
	page.Invitations, errs[2] = s.Store.Support.Invitations(c.ctx, app, key, pageSize)
	page.Waitlist, errs[3] = orNil(s.Store.Waitlist.Find(c.ctx, app, uuid.Nil, key))
	if found.Account != nil {
		errs[4] = s.addAccount(c, &page, *found.Account)
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	return show(c, "person", found.Email.Typed, page)
}

func (s *console) addAccount(c *call, page *personPage, user store.Account) error {
	var errs [8]error
	var referrals []store.BookedReferral
	page.User, errs[0] = s.Store.Users.Get(c.ctx, user.AppUUID, user.UUID)
	page.Former, errs[1] = s.Store.Support.FormerAddresses(c.ctx, user)
	page.SignIns, errs[2] = s.Store.Sessions.OfUser(c.ctx, user.UUID, store.Page{Limit: pageSize})
	page.Teams, errs[3] = s.Store.Tenants.OfUser(c.ctx, user.UUID, store.Page{Limit: 100})
	page.Balance, errs[4] = s.Store.Referrals.Balance(c.ctx, user.UUID)
	referrals, errs[5] = s.Store.Support.Referrals(c.ctx, user.UUID, c.page())
	page.Redemptions, errs[6] = s.Store.Support.Redemptions(c.ctx, user.UUID, pageSize)
	page.History, errs[7] = s.Store.Support.History(c.ctx, user, pageSize)
	page.Referrals = listOf(c, explainReferrals(c.app, user.UUID, referrals), func(r referral) uuid.UUID { return r.UUID })
	return cmp.Or(errs[:]...)
}
