package oidc

import (
	"cmp"
	"errors"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gangway/gangway/api/internal/pages"
	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// request is an authorization request's parameters.
type request struct{ url.Values }

func (r request) prompts(value string) bool {
	return slices.Contains(strings.Fields(r.Get("prompt")), value)
}

// authorize sends a signed-in browser back to the client with a code, and any other to the hosted pages, which then return here.
func (p *Provider) authorize(c *web.Call) error {
	params, err := c.Parameters()
	if err != nil {
		return err
	}
	r := request{params}
	// Until the client and its URL are known to be right, nothing may be redirected.
	if len(params["client_id"]) != 1 || !c.NamesApp(r.Get("client_id")) {
		return p.Site.ShowBadClient(c, "client_id")
	}
	if len(params["redirect_uri"]) != 1 || !c.App().AllowsRedirect(r.Get("redirect_uri")) {
		return p.Site.ShowBadClient(c, "redirect_uri")
	}
	if c.IsWrite() {
		// A post from another site comes without our cookie. The same request as a GET has it.
		return c.SeeOther(appconf.WithQuery(p.Site.Path(c, "authorize"), params))
	}

	code, err := p.newCode(c, r)
	answer := url.Values{"code": {code}}
	if refusal, ok := errors.AsType[oauthError](err); ok {
		answer = url.Values{"error": {refusal.Code}, "error_description": {refusal.Description}}
	} else if errors.Is(err, errMustSignIn) {
		return p.Site.Begin(c, r.forPages())
	} else if err != nil {
		return err
	}
	if answer.Set("iss", p.issuer(c)); r.Get("state") != "" {
		answer.Set("state", r.Get("state"))
	}
	return c.SeeOther(appconf.WithQuery(r.Get("redirect_uri"), answer))
}

var errMustSignIn = errors.New("the user must sign in first")

func (p *Provider) newCode(c *web.Call, r request) (string, error) {
	if err := cmp.Or(r.checkFlow(), r.checkPKCE(c.App())); err != nil {
		return "", err
	}
	browser, err := p.fittingSignIn(c, r)
	if err != nil {
		return "", err
	}
	if browser != nil {
		code, err := p.Store.Sessions.Authorize(c.Ctx, *browser, store.Authorization{
			RedirectURI: r.Get("redirect_uri"), Challenge: r.Get("code_challenge"), Scope: onboarding.KnownScopes(r.Get("scope")), Nonce: r.Get("nonce"),
		})
		if !errors.Is(err, store.ErrNotFound) {
			return code, err
		}
	}
	if r.prompts("none") {
		return "", refuse("login_required", "The user must sign in.")
	}
	return "", errMustSignIn
}

func (r request) checkFlow() error {
	nonce := r.Get("nonce")
	switch {
	case repeats(r.Values, "response_type", "scope", "state", "nonce", "prompt", "max_age", "code_challenge", "code_challenge_method"):
		return errRepeated
	case r.Get("request") != "":
		return refuse("request_not_supported", "Send the parameters one by one.")
	case r.Get("request_uri") != "":
		return refuse("request_uri_not_supported", "Send the parameters one by one.")
	case r.Get("response_type") == "":
		return refuse("invalid_request", "response_type is missing.")
	case r.Get("response_type") != "code":
		return refuse("unsupported_response_type", "Only response_type=code is supported.")
	case cmp.Or(r.Get("response_mode"), "query") != "query":
		return refuse("invalid_request", "Only response_mode=query is supported.")
	case r.prompts("none") && len(strings.Fields(r.Get("prompt"))) > 1:
		return refuse("invalid_request", "prompt=none must stand alone.")
	case len(nonce) > 2000 || !utf8.ValidString(nonce) || strings.Contains(nonce, "\x00"):
		return refuse("invalid_request", "nonce must be text of at most 2000 bytes.")
	}
	return nil
}

func (r request) checkPKCE(app *store.App) error {
	challenge, method := r.Get("code_challenge"), r.Get("code_challenge_method")
	switch {
	case challenge+method == "" && app.HasClientSecret() && !app.RequirePKCE:
		return nil
	case challenge == "":
		return refuse("invalid_request", "Send a code_challenge. PKCE is optional only for an app with a client secret and without requirePkce.")
	case method != "S256" || !token.IsChallenge(challenge):
		return refuse("invalid_request", "Use code_challenge_method=S256, with the SHA-256 of the verifier in base64url.")
	}
	return nil
}

// fittingSignIn returns the browser's sign-in, or nil if it has none or the client asks for a newer one or another user's.
func (p *Provider) fittingSignIn(c *web.Call, r request) (*store.Browser, error) {
	maxAge, err := strconv.ParseUint(cmp.Or(r.Get("max_age"), "9999999999"), 10, 63)
	if err != nil {
		return nil, refuse("invalid_request", "max_age must be a number of seconds.")
	}
	browser, err := p.Site.SignedIn(c)
	if err != nil || browser == nil {
		return nil, err
	}
	tooOld := maxAge == 0 || time.Since(browser.AuthTime).Seconds() > float64(maxAge)
	if tooOld || r.prompts("login") || r.prompts("create") || r.prompts("select_account") {
		return nil, nil
	}
	if r.Get("id_token_hint") == "" {
		return browser, nil
	}
	hint, err := p.Uses.Tokens.ReadHint(c.Ctx, c.Caller, r.Get("id_token_hint"))
	// No sign-in could fit a hint that cannot be verified, such as one by a retired key. So that counts only if none is asked for.
	if misfit := hint != nil && hint.User != browser.UUID || hint == nil && r.prompts("none"); misfit || err != nil {
		return nil, err
	}
	return browser, nil
}

// forPages leaves out of the returning request what the sign-in will have met, or it would ask for another.
func (r request) forPages() pages.Start {
	again := maps.Clone(r.Values)
	for _, met := range []string{"prompt", "max_age", "login_hint", "ui_locales", "ref"} {
		again.Del(met)
	}
	return pages.Start{Authorization: again, SignUp: r.prompts("create"), Email: r.Get("login_hint"), Languages: r.Get("ui_locales"), Ref: r.Get("ref")}
}

var errRepeated = refuse("invalid_request", "A parameter is given more than once.")

func repeats(params url.Values, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return len(params[name]) > 1 })
}
