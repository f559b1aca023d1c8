package pages

import (
	"cmp"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
)

const (
	// clientPatience is how long OpenID Connect clients commonly wait for their answer. After that, starting afresh at appUrl works better.
	clientPatience = 15 * time.Minute
	maxCookie      = 3800
)

// journey is what a visitor has brought along, until they are signed in. Links between the pages carry it in their query, so that
// each tab has its own. A cookie keeps it for any other way back, such as a mailed link. The visitor can change all of it, so none is trusted.
type journey struct {
	next       string // where to go once signed in, under the issuer
	nextSince  time.Time
	ref        string
	invitation string // its token
	languages  string
	email      string // to fill in; only in the query

	// These are only in the cookie.
	ticket string // from a right password for an unconfirmed account
	hosted bool   // this browser has been on the sign-up or sign-in pages
}

// validNext lists all places where a journey may end. Both lie under the issuer, and authorize checks its request anew.
var validNext = regexp.MustCompile(`^(authorize\?[\w%=&+.~-]*|account(/teams/[\w-]+)?)$`)

func readJourney(c *web.Call) journey {
	kept, _ := url.ParseQuery(readCookie(c, journeyCookie)) // what cannot be read is lost
	j := journey{ticket: kept.Get("ticket"), hosted: kept.Has("hosted")}
	query, source := url.Values{}, kept
	if underIssuer(c) {
		if query = c.Request.URL.Query(); query.Has("next") {
			source = query
		}
	}
	j.next, j.nextSince = source.Get("next"), time.Now()
	if since, err := strconv.ParseInt(source.Get("since"), 10, 64); err == nil {
		j.nextSince = time.Unix(since, 0)
	}
	if stale := time.Since(j.nextSince) > clientPatience && c.Caller.Settings().AppURL != nil; stale || !validNext.MatchString(j.next) {
		j.next = ""
	}
	read := func(name string) string {
		value, _ := account.Line(200)(cmp.Or(query.Get(name), kept.Get(name))) // a bad one must not stand in the way of a sign-up
		return value
	}
	j.ref, j.languages, j.email = read("ref"), read("language"), read("email")
	j.invitation, _ = web.ParseLinkToken(read("invitationToken"))
	return j
}

func (j journey) locales() (locales []string) {
	for asked := range strings.FieldsSeq(j.languages) {
		if locale, err := account.ParseLocale(asked); err == nil {
			locales = append(locales, locale)
		}
	}
	return locales
}

func (j journey) referrer() *string {
	if j.ref == "" {
		return nil
	}
	return &j.ref
}

func (j journey) query() url.Values {
	query := url.Values{}
	for name, value := range map[string]string{"next": j.next, "ref": j.ref, "language": j.languages, "invitationToken": j.invitation} {
		if value != "" {
			query.Set(name, value)
		}
	}
	if j.next != "" {
		query.Set("since", strconv.FormatInt(j.nextSince.Unix(), 10))
	}
	return query
}

// remember writes the journey to its cookie.
func (p *page) remember() {
	if p.site.public.Host == "" {
		return
	}
	kept := p.journey.query()
	kept.Set("ticket", p.journey.ticket)
	if p.journey.hosted {
		kept.Set("hosted", "1")
	}
	if len(kept.Encode()) > maxCookie {
		kept.Del("next")
	}
	p.site.setCookie(p.Call, journeyCookie, kept.Encode())
}

// pathOf returns the path of another page on the journey.
func (p *page) pathOf(other string) string {
	return appconf.WithQuery(p.site.Path(p.Call, other), p.journey.query())
}

// newJourneyPage is newPage for the pages that lead to a sign-in.
func (s *Site) newJourneyPage(c *web.Call) *page {
	p := s.newPage(c, "")
	p.journey.hosted, p.leadsToApp = true, true
	if !c.IsWrite() {
		p.remember()
	}
	return p
}

// Start is what an OpenID Connect client says about a visitor who must sign in.
type Start struct {
	Authorization         url.Values // the request to repeat afterwards
	SignUp                bool
	Email, Languages, Ref string
}

// Begin sends the visitor to the first page of a journey.
func (s *Site) Begin(c *web.Call, start Start) error {
	query := journey{next: "authorize?" + start.Authorization.Encode(), nextSince: time.Now(), ref: start.Ref, languages: start.Languages}.query()
	if start.Email != "" {
		query.Set("email", start.Email)
	}
	first := pathSignIn
	if start.SignUp {
		first = pathSignUp
	}
	return c.SeeOther(appconf.WithQuery(s.Path(c, first), query))
}
