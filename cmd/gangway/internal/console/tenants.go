package console

import (
	"cmp"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *console) showTenants(c *call) error {
	tenants, err := s.Store.Support.Tenants(c.ctx, c.app.UUID, c.page())
	if err != nil {
		return err
	}
	return show(c, "tenants", "Tenants", listOf(c, tenants, func(t store.TenantSummary) uuid.UUID { return t.UUID }))
}

type tenantPage struct {
	store.Tenant
	Members     list[store.Member]
	Invitations store.List[store.Invitation]
}

func (s *console) showTenant(c *call) error {
	id, _ := account.ParseID(c.r.PathValue("tenant")) // no tenant has the zero id
	tenant, tenantErr := s.Store.Tenants.Get(c.ctx, c.app.UUID, id)
	members, membersErr := s.Store.Members.List(c.ctx, id, c.page())
	open, openErr := s.Store.Invitations.List(c.ctx, store.InvitationFilter{Tenant: id, Status: store.InvitationPending}, store.Page{Limit: pageSize})
	if err := cmp.Or(tenantErr, membersErr, openErr); err != nil {
		return err
	}
	return show(c, "tenant", tenant.Name, tenantPage{tenant, listOf(c, members.Items, func(m store.Member) uuid.UUID { return m.UserUUID }), open})
}

func (s *console) setRole(c *call) (notice, error) {
	change := store.MemberChange{
		Tenant: fields.Required(c.form, "tenant", account.ParseID), User: fields.Required(c.form, "user", account.ParseID),
		Role: fields.Required(c.form, "role", onboarding.ParseRole),
	}
	if err := c.form.Err(); err != nil {
		return "", err
	}
	if _, err := s.Store.Tenants.Get(c.ctx, c.app.UUID, change.Tenant); err != nil {
		return "", err
	}
	_, err := s.Store.Members.Set(c.ctx, change)
	return "role", err
}

// inviteAgain renews an invitation that is open or has expired, in the name of whoever has sent it.
func (s *console) inviteAgain(c *call) (notice, error) {
	id, err := c.formID("invitation")
	if err != nil {
		return "", err
	}
	old, err := s.Store.Support.Invitation(c.ctx, c.app.UUID, id)
	if err != nil {
		return "", err
	} else if old.Status != store.InvitationPending && old.Status != store.InvitationExpired {
		return "", problem.New("invitation_ended", "This invitation was %s, so it cannot be sent again.", old.Status)
	}
	if suppression, err := orNil(s.Store.Suppressions.Get(c.ctx, c.app.UUID, old.EmailKey)); err != nil {
		return "", err
	} else if suppression != nil {
		return "", problem.New("suppressed", "No invitation goes to this address while it is suppressed. If they want one, lift that on their page first.")
	}
	_, err = s.uses.Invitations.Invite(c.ctx, c.request(), onboarding.InviteInput{
		Tenant: old.TenantUUID, Email: account.Email{Typed: old.Email, Key: old.EmailKey}, Locale: old.Language,
		Role: fields.Or(c.form, "role", onboarding.ParseRole, old.Role), Inviter: old.InviterUUID, ByApp: true,
	})
	return "invited", err
}
