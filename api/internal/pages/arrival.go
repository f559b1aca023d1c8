package pages

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// enter acts on a right password: it sends an unconfirmed user to the waiting page, and any other on to where they were going.
func (p *page) enter(entry onboarding.Entry) error {
	if entry.Cookie == "" {
		p.journey.ticket = entry.Ticket
		p.remember()
		return p.SeeOther(p.pathOf(pathVerify))
	}
	if err := p.acceptBroughtInvitation(entry.User); err != nil {
		return err
	}
	p.keepSignIn(entry.Cookie)
	return p.SeeOther(p.destination())
}

// keepSignIn also ends the journey.
func (p *page) keepSignIn(cookie string) {
	p.site.setCookie(p.Call, sessionCookie, cookie)
	p.site.setCookie(p.Call, journeyCookie, "")
}

// destination is where a signed-in visitor goes.
func (p *page) destination() string {
	if p.journey.next == "" && p.App().AppURL != nil {
		return *p.App().AppURL
	}
	return p.site.Path(p.Call, cmp.Or(p.journey.next, pathAccount))
}

// broughtInvitation returns the open invitation that the visitor has come by, or nil. It also announces it on the page.
func (p *page) broughtInvitation() (*onboarding.Offer, error) {
	if p.journey.invitation == "" {
		return nil, nil
	}
	offer, err := p.site.uses.Invitations.Preview(p.Ctx, &onboarding.Request{App: p.App()}, p.journey.invitation)
	if problem.In(err) != nil {
		return nil, nil
	}
	p.values.Email, p.values.Tenant = offer.Email, account.OneLine(offer.TenantName)
	p.view.Notice = p.say("notice.invited")
	return &offer, err
}

// acceptBroughtInvitation admits its invitee before they reach the app, so that their first token names the tenant.
func (p *page) acceptBroughtInvitation(user store.Account) error {
	offer, err := p.broughtInvitation()
	if err != nil || offer == nil || offer.EmailKey != user.EmailKey {
		return err
	}
	if _, err = p.site.uses.Invitations.Accept(p.Ctx, p.Caller, p.journey.invitation); problem.In(err) != nil {
		return nil // it has ended just now, which is no reason to keep them out of the app
	}
	return err
}

// usesHostedSignIn reports whether a mailed link's page should sign its reader in. An app that has
// its own screens does not expect that, and its users would not know that they must sign out here.
func (p *page) usesHostedSignIn() bool {
	return p.site.public.Host != "" && p.App() != nil && (p.journey.hosted || p.App().AppURL != nil || p.App().HasClientSecret())
}

// ticketHolder returns the user whose password this browser has given while they were unconfirmed, or nil.
func (p *page) ticketHolder() (*onboarding.Holder, error) {
	return p.site.uses.Browsers.TicketHolder(p.Ctx, p.Caller, p.journey.ticket)
}

// finish ends a mailed link's page with the named result. It signs the browser in if that has given the user's
// password, in this form or before. If a client is waiting for that, the browser goes straight there.
func (p *page) finish(result string, user account.Email) error {
	cookie := p.signInAfterLink(user)
	if cookie == "" {
		// If someone else is signed in here, the app would let the reader in as them.
		if other, err := p.site.SignedIn(p.Call); err == nil && other != nil && other.EmailKey != user.Key {
			p.view.Onward = new(p.linkTo(appconf.WithQuery(p.pathOf(pathSignIn), url.Values{"email": {user.Typed}}), "link.signIn"))
		}
		return p.show(http.StatusOK, result)
	}
	p.keepSignIn(cookie)
	if p.journey.next != "" {
		return p.SeeOther(p.destination())
	}
	p.view.Onward = new(p.linkTo(p.destination(), "link.continue"))
	return p.show(http.StatusOK, result)
}

// signInAfterLink returns a cookie or "". The link has done its work by now, so a failure only means that the reader signs in later.
func (p *page) signInAfterLink(user account.Email) string {
	if !p.usesHostedSignIn() || p.site.refuseCrossSite(p.Call) != nil {
		return ""
	}
	oldCookie := readCookie(p.Call, sessionCookie)
	if holder, _ := p.ticketHolder(); holder != nil && holder.EmailKey == user.Key {
		if cookie, err := p.site.uses.Browsers.Admit(p.Ctx, p.Caller, *holder, oldCookie); err == nil {
			return cookie
		}
	}
	if p.sent.Get("password") == "" {
		return ""
	}
	entry, err := p.site.uses.Browsers.SignIn(p.Ctx, p.Caller, user, p.sent.Get("password"), oldCookie)
	if err != nil {
		return ""
	}
	return entry.Cookie
}

// addWayOn leads from a page that is finished to the app, or else to the hosted sign-in if that is in use.
func (p *page) addWayOn(view *pageView) {
	var onward link
	switch app := p.App(); {
	case app == nil || app.IsDisabled:
		return
	case app.AppURL != nil:
		onward = p.linkTo(*app.AppURL, "link.continue")
	case p.usesHostedSignIn() || underIssuer(p.Call):
		onward = p.linkTo(p.pathOf(pathSignIn), "link.signIn")
	default:
		return
	}
	if len(view.Forms) > 0 {
		view.Links = []link{onward}
	} else {
		view.Onward = &onward
	}
}
