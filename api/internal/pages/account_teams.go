package pages

import (
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
)

func (a accountView) teams() (section, error) {
	s := section{ID: "teams"}
	page, more := a.paging(s.ID)
	tenants, err := a.site.store.Tenants.OfUser(a.Ctx, a.user.UUID, page)
	for _, tenant := range tenants.Items {
		s.Rows = append(s.Rows, row{
			ID: tenant.UUID, Title: tenant.Name, Badge: a.say("role." + string(tenant.Role)), URL: a.site.Path(a.Call, pathTeams+tenant.UUID.String()),
		})
	}
	if s.Links = more(s.Rows); s.Rows == nil {
		s.Intro = a.say("teams.none")
	}
	if a.App().SelfService {
		s.Forms = []form{a.folded("createTeam", "", a.field("name", "text", "organization", "teamName"))}
	}
	return s, err
}

func (a accountView) createTeam(in *fields.Reader) error {
	name := fields.Required(in, "name", account.ParseTenantName)
	return failed(a.site.uses.Teams.Create(a.Ctx, a.CallerWith(in), a.browser.Account, name))
}

// invitations is left out while it has nothing to show.
func (a accountView) invitations() (section, error) {
	s := section{ID: "invitations"}
	page, more := a.paging(s.ID)
	open, err := a.site.store.Invitations.ToUser(a.Ctx, a.browser.Account, page)
	for _, invitation := range open.Items {
		entry := row{ID: invitation.UUID, Title: invitation.TenantName, Badge: a.say("role." + string(invitation.Role))}
		if values := a.values; invitation.InviterName != nil {
			values.Inviter = *invitation.InviterName
			entry.Detail = a.language.Text("invitation.from", values)
		}
		if a.App().SelfService {
			entry.Buttons = []rowButton{a.button("accept"), a.button("decline")}
		}
		s.Rows = append(s.Rows, entry)
	}
	justAnswered := a.pressed("accept") || a.pressed("decline") || a.Query("done") == "accept" || a.Query("done") == "decline"
	if s.Links = more(s.Rows); s.Rows == nil && !justAnswered {
		return section{}, err
	}
	return s, err
}

func (a accountView) answer(accept bool) func(uuid.UUID) error {
	return func(id uuid.UUID) error {
		return failed(a.site.uses.Invitations.Answer(a.Ctx, a.Caller, a.browser.Account, id, accept))
	}
}
