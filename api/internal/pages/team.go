package pages

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// teamView is the page of one of the user's tenants.
type teamView struct {
	*settingsPage
	team onboarding.Team
}

func (s *Site) teamPage(c *web.Call) error {
	id, err := c.PathID("tenant")
	if err != nil {
		return err
	}
	p, err := s.openSettings(c, pathTeams+id.String())
	if p == nil {
		return err
	}
	t := teamView{settingsPage: p}
	if t.team, err = s.uses.Teams.Open(c.Ctx, p.browser.Account, id); err != nil {
		return err
	}
	p.values.Tenant, p.values.Role = account.OneLine(t.team.Name), p.say("role."+string(t.team.Role))
	p.view.Onward = new(p.linkTo(s.Path(c, pathAccount), "link.backToAccount"))
	return p.serve("team", map[string]action{
		"promote":    {"members", "saved", t.asAdmin(withID(t.setRole(store.RoleAdmin)))},
		"demote":     {"members", "saved", t.asAdmin(withID(t.setRole(store.RoleUser)))},
		"remove":     {"members", "saved", t.asAdmin(withID(t.remove))},
		"invite":     {"invite", "invitationSent", t.asAdmin(t.invite)},
		"revoke":     {"invite", "saved", t.asAdmin(withID(t.revoke))},
		"renameTeam": {"settings", "saved", t.rename},
		"leaveTeam":  {"settings", "", t.thenLeave(s.uses.Teams.Leave)},
		"deleteTeam": {"settings", "", t.thenLeave(s.uses.Teams.Delete)},
	}, t.members, t.invitations, t.settings)
}

func (t teamView) isAdmin() bool { return t.team.CheckAdmin() == nil }

func (t teamView) asAdmin(do func(*fields.Reader) error) func(*fields.Reader) error {
	return func(in *fields.Reader) error {
		if err := t.team.CheckAdmin(); err != nil {
			return err
		}
		return do(in)
	}
}

func (t teamView) members() (section, error) {
	s := section{ID: "members"}
	if t.team.CheckSeesMembers(t.Caller) != nil {
		s.Intro = t.say("members.hidden")
		return s, nil
	}
	page, more := t.paging(s.ID)
	members, err := t.site.store.Members.List(t.Ctx, t.team.UUID, page)
	for _, member := range members.Items {
		entry := row{ID: member.UserUUID, Title: member.Email, Badge: t.say("role." + string(member.Role))}
		if member.Name != nil {
			entry.Title, entry.Detail = *member.Name, member.Email
		}
		if t.isAdmin() && member.UserUUID != t.team.User {
			entry.Buttons = []rowButton{t.button("promote"), t.button("remove")}
			if member.Role == store.RoleAdmin {
				entry.Buttons[0] = t.button("demote")
			}
		}
		s.Rows = append(s.Rows, entry)
	}
	s.Links = more(s.Rows)
	return s, err
}

func (t teamView) setRole(role store.Role) func(uuid.UUID) error {
	return func(user uuid.UUID) error {
		return failed(t.site.store.Members.Set(t.Ctx, store.MemberChange{Tenant: t.team.UUID, User: user, Role: role}))
	}
}

func (t teamView) remove(user uuid.UUID) error {
	return t.site.store.Members.Remove(t.Ctx, t.team.UUID, user)
}

func (t teamView) invitations() (section, error) {
	if !t.isAdmin() {
		return section{}, nil
	}
	s := section{ID: "invite"}
	page, more := t.paging(s.ID)
	open, err := t.site.store.Invitations.List(t.Ctx, store.InvitationFilter{Tenant: t.team.UUID, Status: store.InvitationPending}, page)
	for _, invitation := range open.Items {
		s.Rows = append(s.Rows, row{
			ID: invitation.UUID, Title: invitation.Email, Badge: t.say("role." + string(invitation.Role)), Buttons: []rowButton{t.button("revoke")},
		})
	}
	role := t.field("role", "select", "", "role")
	role.Options = []option{{string(store.RoleUser), t.say("role.user")}, {string(store.RoleAdmin), t.say("role.admin")}}
	s.Links, s.Forms = more(s.Rows), []form{t.form("invite", "button.invite", t.emailField("email", "off", "email", ""), role)}
	return s, err
}

func (t teamView) invite(in *fields.Reader) error {
	input := onboarding.InviteInput{
		Tenant: t.team.UUID, Inviter: &t.team.User, Locale: t.browser.Locale,
		Email: fields.Required(in, "email", account.ParseEmail), Role: fields.Or(in, "role", account.OneOf(store.RoleAdmin, store.RoleUser), ""),
	}
	return failed(t.site.uses.Invitations.Invite(t.Ctx, t.CallerWith(in), input))
}

func (t teamView) revoke(id uuid.UUID) error {
	return failed(t.site.store.Invitations.Revoke(t.Ctx, t.team.UUID, id))
}

func (t teamView) settings() (section, error) {
	if !t.App().SelfService {
		return section{}, nil
	}
	s := section{ID: "settings", Forms: []form{t.folded("leaveTeam", lookDanger)}}
	if t.isAdmin() {
		name := t.field("name", "text", "organization", "teamName")
		name.Value = t.values.Tenant
		s.Forms = []form{t.form("renameTeam", "button.save", name), s.Forms[0], t.folded("deleteTeam", lookDanger)}
	}
	return s, nil
}

func (t teamView) rename(in *fields.Reader) error {
	name := fields.Required(in, "name", account.ParseTenantName)
	return failed(t.site.uses.Teams.Rename(t.Ctx, t.CallerWith(in), t.team, name))
}

// thenLeave makes an action after which this page is no longer the user's.
func (t teamView) thenLeave(do func(context.Context, *onboarding.Request, onboarding.Team) error) func(*fields.Reader) error {
	return func(*fields.Reader) error {
		if err := do(t.Ctx, t.Caller, t.team); err != nil {
			return err
		}
		return t.SeeOther(t.site.Path(t.Call, pathAccount) + "#teams")
	}
}
