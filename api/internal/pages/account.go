package pages

import (
	"net/http"
	"strconv"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// accountView is the account page. Its sections on access and on teams are in files of their own.
type accountView struct {
	*settingsPage
	user store.User
}

func (s *Site) accountPage(c *web.Call) error {
	p, err := s.openSettings(c, pathAccount)
	if p == nil {
		return err
	}
	a := accountView{settingsPage: p}
	if a.user, err = s.store.Users.Get(c.Ctx, c.App().UUID, p.browser.UUID); err != nil {
		return err
	}
	if c.App().AppURL != nil {
		p.view.Onward = new(p.linkTo(*c.App().AppURL, "link.backToApp"))
	}
	return p.serve("account", map[string]action{
		"saveProfile":    {"profile", "saved", a.saveProfile},
		"changeEmail":    {"email", "emailAsked", a.changeEmail},
		"changePassword": {"password", "passwordChanged", a.changePassword},
		"endSignIn":      {"signIns", "signInEnded", withID(a.endSignIn)},
		"createTeam":     {"teams", "saved", a.createTeam},
		"accept":         {"invitations", "saved", withID(a.answer(true))},
		"decline":        {"invitations", "saved", withID(a.answer(false))},
		"erase":          {"data", "", a.erase},
	}, a.profile, a.email, a.password, a.signIns, a.invitations, a.teams, a.referrals, a.data)
}

func (a accountView) profile() (section, error) {
	name, language := a.field("name", "text", "name", "name"), a.field("locale", "select", "", "language")
	if name.Optional = true; a.user.Name != nil {
		name.Value = *a.user.Name
	}
	english := a.site.catalog.Best("en").Text("language.name", i18n.Values{})
	for _, offered := range a.site.catalog.Languages() {
		choice := option{offered.Tag, offered.Text("language.name", i18n.Values{})}
		if choice.Label == english && offered.Tag != "en" {
			choice.Label = offered.Tag // an operator's language that does not say its name
		}
		if offered == a.language {
			choice.Value = a.user.Locale // so that saving does not turn de-AT into de
		}
		language.Options = append(language.Options, choice)
	}
	language.Value = a.user.Locale
	return section{ID: "profile", Forms: []form{a.form("saveProfile", "button.save", name, language)}}, nil
}

func (a accountView) saveProfile(in *fields.Reader) error {
	return failed(a.site.store.Users.Update(a.Ctx, a.user.AppUUID, a.user.UUID, func(edit *store.UserEdit) error {
		onboarding.PatchProfile(in, &edit.Profile)
		edit.Locale = fields.Or(in, "locale", account.ParseLocale, edit.Locale)
		return in.Err()
	}))
}

func (a accountView) referrals() (section, error) {
	balance, err := a.site.uses.Referrals.Balance(a.Ctx, a.Caller, a.browser.Account)
	share := a.App().ReferralLink(appconf.Issuer(a.site.public.String(), a.user.AppUUID), a.user.ReferralCode)
	rows := []row{{Title: a.say("referrals.link"), Detail: share}}
	add := func(name string, count int) {
		rows = append(rows, row{Title: a.say("referrals." + name), Badge: strconv.Itoa(count)})
	}
	add("points", balance.Points)
	if balance.Held != 0 || a.App().ReferralHold > 0 {
		add("held", balance.Held)
		add("available", balance.Available)
	}
	add("qualified", balance.Qualified)
	add("pending", balance.Pending)
	return section{ID: "referrals", Rows: rows}, err
}

func (a accountView) data() (section, error) {
	return section{
		ID: "data", Links: []link{a.linkTo(a.site.Path(a.Call, pathExport), "link.export")},
		Forms: []form{a.folded("erase", lookDanger, a.currentPasswordField())},
	}, nil
}

func (a accountView) erase(in *fields.Reader) error {
	current := in.String("currentPassword")
	if err := a.site.uses.Erasure.WithPassword(a.Ctx, a.CallerWith(in), a.browser.Account, current); err != nil {
		return err
	}
	a.site.setCookie(a.Call, sessionCookie, "")
	a.view = pageView{}
	return a.show(http.StatusOK, "removed")
}

type accountExport struct {
	User store.User `json:"user"`
	store.Export
}

func (s *Site) exportAccount(c *web.Call) error {
	p, err := s.openSettings(c, pathAccount)
	if p == nil {
		return err
	}
	var export accountExport
	if export.User, err = s.store.Users.Get(c.Ctx, c.App().UUID, p.browser.UUID); err != nil {
		return err
	}
	if export.Export, err = s.store.Users.Export(c.Ctx, p.browser.Account); err != nil {
		return err
	}
	export.Referrals = s.uses.Referrals.Visible(c.Caller, p.browser.Account, export.Referrals)
	c.Header("Content-Disposition", `attachment; filename="account.json"`)
	c.IndentedJSON(http.StatusOK, export)
	return nil
}
