package api_test

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"golang.org/x/oauth2"

	"github.com/gangway/gangway/internal/test/testkit"
)

const (
	pkceVerifier = "a-verifier-of-at-least-forty-three-characters"
	clientSecret = "a secret: with + and %"
)

// with returns the form with name, value, name, … on top. An empty value removes the name.
func with(form url.Values, pairs ...string) url.Values {
	for i := 0; i < len(pairs); i += 2 {
		if form.Set(pairs[i], pairs[i+1]); pairs[i+1] == "" {
			form.Del(pairs[i])
		}
	}
	return form
}

func authorization(app *testkit.App, pairs ...string) url.Values {
	return with(url.Values{
		"client_id": {app.ID}, "redirect_uri": {testkit.RedirectURL}, "response_type": {"code"}, "scope": {"openid"},
		"code_challenge": {oauth2.S256ChallengeFromVerifier(pkceVerifier)}, "code_challenge_method": {"S256"},
	}, pairs...)
}

func redemption(app *testkit.App, code string, pairs ...string) url.Values {
	return with(url.Values{
		"grant_type": {"authorization_code"}, "client_id": {app.ID}, "code": {code}, "redirect_uri": {testkit.RedirectURL}, "code_verifier": {pkceVerifier},
	}, pairs...)
}

func openAuthorize(app *testkit.App, v *testkit.Visitor, pairs ...string) testkit.Answer {
	return v.Open("/authorize?" + authorization(app, pairs...).Encode())
}

// callback requires a redirect to the client, and returns its parameters.
func callback(app *testkit.App, answer testkit.Answer) url.Values {
	app.T.Helper()
	target, query, _ := strings.Cut(answer.Is(303).Header.Get("Location"), "?")
	require.Equal(app.T, testkit.RedirectURL, target)
	params, err := url.ParseQuery(query)
	require.NoError(app.T, err)
	return params
}

func authorize(app *testkit.App, v *testkit.Visitor, pairs ...string) url.Values {
	app.T.Helper()
	return callback(app, openAuthorize(app, v, pairs...))
}

func exchange(app *testkit.App, form url.Values, headers ...string) testkit.Answer {
	return app.Do("POST", app.Issuer()+"/token", form, headers...)
}

func openIDTokens(app *testkit.App, v *testkit.Visitor, pairs ...string) testkit.Answer {
	return exchange(app, redemption(app, authorize(app, v, pairs...).Get("code"))).Is(200)
}

func refreshOpenID(app *testkit.App, tokens testkit.Answer) testkit.Answer {
	return exchange(app, url.Values{"grant_type": {"refresh_token"}, "client_id": {app.ID}, "refresh_token": {tokens.Get("refresh_token").String()}})
}

func bearerOf(tokens testkit.Answer) []string {
	return []string{"Authorization", "Bearer " + tokens.Get("access_token").String()}
}

func userInfo(app *testkit.App, tokens testkit.Answer) testkit.Answer {
	return app.Do("GET", app.Issuer()+"/userinfo", nil, bearerOf(tokens)...)
}

// idClaims verifies the id token as a stock client does.
func idClaims(app *testkit.App, tokens testkit.Answer) gjson.Result {
	provider, err := oidc.NewProvider(app.T.Context(), app.Issuer())
	require.NoError(app.T, err)
	token, err := provider.Verifier(&oidc.Config{ClientID: app.ID}).Verify(app.T.Context(), tokens.Get("id_token").String())
	require.NoError(app.T, err)
	var claims json.RawMessage
	require.NoError(app.T, token.Claims(&claims))
	return gjson.ParseBytes(claims)
}

func setClientSecret(app *testkit.App) {
	require.NoError(app.T, app.Store.Apps.SetClientSecret(app.T.Context(), uuid.MustParse(app.ID), clientSecret))
	app.Set(J{}) // so that the API reads the app again
}

func TestTheBasicProfilesChecklist(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	signedIn(app, mira, J{"name": "Mira Holt", "phoneNumber": "+4930901820"})
	signedIn(app, noor)
	id := app.Keyed("PUT", "/users/"+mira, J{"addresses": []J{{"addressLineOne": "Kai 1", "country": "DE"}}}).Item("uuid")
	v := app.NewVisitor()
	signInAs := func(email string) url.Values {
		return callback(app, v.Post("email", email, "password", testkit.Password))
	}

	// prompt=none without a sign-in, login_hint and ui_locales.
	assert.Equal(t, "login_required", authorize(app, v, "prompt", "none").Get("error"))
	const odd = "a b+c/d&e=%é\"<"
	openAuthorize(app, v, "login_hint", mira, "ui_locales", "fi fr-CA de", "state", odd, "nonce", odd).Is(200).Has(`lang="fr"`, `value="`+mira)

	// The id token's signature; state and nonce.
	answer := signInAs(mira)
	assert.Equal(t, []string{odd, app.Issuer()}, []string{answer.Get("state"), answer.Get("iss")})
	tokens := exchange(app, redemption(app, answer.Get("code"))).Is(200)
	first := idClaims(app, tokens)
	assert.Equal(t, []string{id, odd}, []string{first.Get("sub").String(), first.Get("nonce").String()})
	assert.Equal(t, "no-store", tokens.Header.Get("Cache-Control"))

	// Userinfo in its three ways.
	info := userInfo(app, tokens).Is(200).Has(id).Body
	assert.Equal(t, info, app.Do("POST", app.Issuer()+"/userinfo", nil, bearerOf(tokens)...).Body)
	assert.Equal(t, info, app.Do("POST", app.Issuer()+"/userinfo", url.Values{"access_token": {tokens.Get("access_token").String()}}).Body)

	// Each scope, with neither state nor nonce.
	const all = "[email,email_verified,name,phone_number,address.street_address,nonce]"
	for scope, want := range map[string]string{
		"openid": `[]`, "email openid unknown": `["mira@example.com",true]`, "openid profile": `["Mira Holt"]`, "openid phone": `["+4930901820"]`, "openid address": `["Kai 1"]`,
	} {
		scoped := openIDTokens(app, v, "scope", scope)
		assert.Equal(t, want, idClaims(app, scoped).Get(all).Raw, scope)
		assert.Equal(t, want, userInfo(app, scoped).Get(all).Raw, scope)
		assert.NotContains(t, scoped.Get("scope").String(), "unknown")
	}
	plain := openIDTokens(app, v, "scope", "email")
	assert.False(t, plain.Get("id_token").Exists())
	userInfo(app, plain).Is(403).Has("insufficient_scope")

	// What is ignored, and what needs no new sign-in.
	hint := tokens.Get("id_token").String()
	for _, pair := range [][]string{
		{"display", "popup"}, {"acr_values", "1 2"}, {"claims_locales", "se"}, {"claims", `{"userinfo":{"name":{"essential":true}}}`},
		{"approval_prompt", "force"}, {"prompt", "consent"}, {"prompt", "none"}, {"max_age", "10000"}, {"prompt", "none", "id_token_hint", hint},
	} {
		assert.Equal(t, first.Get("auth_time").Int(), idClaims(app, openIDTokens(app, v, pair...)).Get("auth_time").Int(), pair)
	}
	byPost := callback(app, v.PostTo("/authorize", authorization(app), "Sec-Fetch-Site", "cross-site"))
	assert.Equal(t, []string{"code", "iss"}, slices.Sorted(maps.Keys(byPost)))

	// What needs a new one.
	for _, pair := range [][]string{{"prompt", "login"}, {"max_age", "60"}, {"max_age", "0"}} {
		app.SQL("UPDATE sessions SET auth_time = now() - interval '1 hour' WHERE cookie_hash IS NOT NULL")
		openAuthorize(app, v, pair...).Is(200).Has("Sign in to Harbour")
		again := idClaims(app, exchange(app, redemption(app, signInAs(mira).Get("code"))))
		assert.GreaterOrEqual(t, again.Get("auth_time").Int(), first.Get("auth_time").Int(), pair)
	}
	openAuthorize(app, v, "prompt", "create").Is(200).Has("Create your account")
	assert.Equal(t, "login_required", authorize(app, app.NewVisitor().SignIn(noor), "prompt", "none", "id_token_hint", hint).Get("error"))

	// Refusals that go back to the client.
	for want, pairs := range map[string][][]string{
		"invalid_request": {
			{"response_type", ""}, {"response_mode", "form_post"}, {"prompt", "none login"}, {"max_age", "-1"}, {"nonce", "\x00"},
			{"code_challenge", "", "code_challenge_method", ""}, {"code_challenge_method", ""}, {"code_challenge_method", "plain"}, {"code_challenge", "short"},
		},
		"unsupported_response_type": {{"response_type", "token"}, {"response_type", "code id_token"}},
		"request_not_supported":     {{"request", "e30.e30."}},
		"request_uri_not_supported": {{"request_uri", "urn:example"}},
	} {
		for _, pair := range pairs {
			refusal := authorize(app, v, append(pair, "state", "s")...)
			assert.Equal(t, []string{want, "s", ""}, []string{refusal.Get("error"), refusal.Get("state"), refusal.Get("code")}, pair)
		}
	}

	// A refresh keeps the user and the time of the sign-in.
	refreshed := idClaims(app, refreshOpenID(app, tokens).Is(200))
	assert.Equal(t, first.Get("[sub,auth_time]").Raw, refreshed.Get("[sub,auth_time,nonce]").Raw)
}

func TestACodesSecondUseEndsTheTokensOfItsFirst(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	signedIn(app, mira)
	v := app.NewVisitor().SignIn(mira)
	other, code := openIDTokens(app, v), authorize(app, v).Get("code")
	for _, wrong := range [][]string{{"code_verifier", ""}, {"code_verifier", "x"}, {"redirect_uri", testkit.RedirectURL + "/"}, {"redirect_uri", "\x00\xff"}} {
		exchange(app, redemption(app, code, wrong...)).Is(400).Has(`"invalid_grant"`)
	}
	tokens := exchange(app, redemption(app, code)).Is(200)
	exchange(app, redemption(app, code, "code_verifier", "x")).Is(400)
	app.Do("GET", "/api/v1/users/me", nil, bearerOf(tokens)...).Is(200).Has(mira)

	exchange(app, redemption(app, code)).Is(400).Has(`"invalid_grant"`)

	assert.Equal(t, `Bearer error="invalid_token"`, userInfo(app, tokens).Is(401).Header.Get("WWW-Authenticate"))
	refreshOpenID(app, tokens).Is(400)
	userInfo(app, other).Is(200)

	late := authorize(app, v).Get("code")
	app.SQL("UPDATE sessions SET expires_at = now() WHERE code_hash IS NOT NULL")
	exchange(app, redemption(app, late)).Is(400)
}

func TestAClientWithASecretMustSendIt(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	legacy := signedIn(app, mira)
	v := app.NewVisitor().SignIn(mira)
	basic := func(secret string) []string {
		return []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(app.ID+":"+url.QueryEscape(secret)))}
	}
	exchange(app, redemption(app, authorize(app, v).Get("code"), "client_id", ""), basic("")...).Is(200)
	exchange(app, redemption(app, authorize(app, v).Get("code"), "client_secret", "made up")).Is(401)
	setClientSecret(app)
	withoutPKCE := func(pairs ...string) url.Values {
		code := authorize(app, v, "code_challenge", "", "code_challenge_method", "").Get("code")
		return with(redemption(app, code, "code_verifier", ""), pairs...)
	}

	exchange(app, withoutPKCE("client_secret", clientSecret)).Is(200)
	tokens := exchange(app, withoutPKCE("client_id", ""), basic(clientSecret)...).Is(200)
	exchange(app, withoutPKCE()).Is(401).Has("invalid_client")
	exchange(app, redemption(app, authorize(app, v).Get("code"))).Is(401)
	assert.Contains(t, exchange(app, withoutPKCE(), basic("wrong")...).Is(401).Header.Get("WWW-Authenticate"), "Basic")
	exchange(app, withoutPKCE("client_secret", clientSecret, "code_verifier", pkceVerifier)).Is(400).Has("invalid_grant")
	refreshOpenID(app, tokens).Is(401)

	// The two token routes do not take each other's grants, or /tokens would be a way around the secret.
	app.Do("POST", "/api/v1/tokens", J{"client_id": app.ID, "code": withoutPKCE().Get("code"), "redirect_uri": testkit.RedirectURL}).Refused("code:invalid_grant")
	app.Do("POST", "/api/v1/tokens", J{"client_id": app.ID, "refresh_token": tokens.Get("refresh_token").String()}).Refused("refresh_token:invalid_grant")
	exchange(app, url.Values{"grant_type": {"refresh_token"}, "refresh_token": {legacy.Item("refreshToken")}}, basic(clientSecret)...).Is(400).Has("invalid_grant")

	for grant, want := range map[string]string{"": "invalid_request", "password": "unsupported_grant_type", "refresh_token": "invalid_request"} {
		assert.Equal(t, want, exchange(app, url.Values{"grant_type": {grant}}, basic(clientSecret)...).Is(400).Get("error").String())
	}
	app.Do("POST", app.Issuer()+"/token", J{"grant_type": "refresh_token"}).Is(400).Has("x-www-form-urlencoded")
	app.Set(J{"requirePkce": true})
	assert.Equal(t, "invalid_request", authorize(app, v, "code_challenge", "", "code_challenge_method", "").Get("error"))
}

func TestRevocationAndSignOut(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"appUrl": "https://app.example.com/"})
	phone := signedIn(app, mira)
	v := app.NewVisitor().SignIn(mira)
	for _, kind := range []string{"access_token", "refresh_token"} {
		tokens := openIDTokens(app, v)
		for range 2 {
			app.Do("POST", app.Issuer()+"/revoke", url.Values{"client_id": {app.ID}, "token": {tokens.Get(kind).String()}}).Is(200)
		}
		userInfo(app, tokens).Is(401)
		refreshOpenID(app, tokens).Is(400)
	}

	tokens, sibling := openIDTokens(app, v), openIDTokens(app, v)
	assert.Equal(t, []string{"false", "true"}, app.Do("GET", "/api/v1/users/me/sessions", nil, bearerOf(tokens)...).Column("isCurrent"))
	v.Open("/sign-out?id_token_hint=forged").Is(200).Has("Sign out of Harbour?")
	userInfo(app, tokens).Is(200)
	request := url.Values{"id_token_hint": {tokens.Get("id_token").String()}, "post_logout_redirect_uri": {"https://app.example.com"}, "state": {"a b"}}
	assert.Equal(t, "https://app.example.com?state=a%20b", v.PostTo("/sign-out", request, "Sec-Fetch-Site", "cross-site").Is(303).Header.Get("Location"))

	assert.Nil(t, v.Cookie(sessionCookie))
	userInfo(app, sibling).Is(401)
	app.As(phone, "GET", "/users/me", nil).Is(200)

	v.SignIn(mira).Open("/sign-out?post_logout_redirect_uri=" + url.QueryEscape(testkit.RedirectURL)).Is(200)
	assert.Equal(t, testkit.RedirectURL, v.Post("action", "signOut").Is(303).Header.Get("Location"))
	assert.Equal(t, "login_required", authorize(app, v, "prompt", "none").Get("error"))
}

func TestAPasswordChangeKeepsTheBrowserThatMadeIt(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	signedIn(app, mira)
	own, other := app.NewVisitor().SignIn(mira), app.NewVisitor().SignIn(mira)
	tokens, othersTokens := openIDTokens(app, own), openIDTokens(app, other)

	app.Do("PUT", "/api/v1/users/me/password", anyBody, bearerOf(tokens)...).Is(200)

	userInfo(app, tokens).Is(200)
	own.Open("/account").Has("this device")
	userInfo(app, othersTokens).Is(401)
	other.Open("/account").Has("Sign in to Harbour")
}

func TestNoParameterRedirectsToAnUnregisteredPlace(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	signedIn(app, mira)
	v := app.NewVisitor().SignIn(mira)
	for _, place := range []string{"https://evil.example", "//evil.example", `/\evil.example`, "../../../evil", "account/../../x", testkit.RedirectURL + "/../x", "javascript:x"} {
		openAuthorize(app, v, "redirect_uri", place, "prompt", "none").Is(400).Has("redirect_uri is missing or not registered")
		v.Open("/sign-out?post_logout_redirect_uri="+url.QueryEscape(place)).Is(400).Has("not registered", "Sign out")
		v.Post("action", "signOut").Is(400)

		v.Open("/sign-in?next=" + url.QueryEscape(place))
		v.Post("email", mira, "password", testkit.Password).Is(200)
		assert.Equal(t, app.Issuer()+"/account", v.URL)
		v.Open("/sign-in?next=" + url.QueryEscape("authorize?"+authorization(app, "redirect_uri", place).Encode()))
		v.Post("email", mira, "password", testkit.Password).Is(400)
	}
	openAuthorize(app, v, "redirect_uri", "").Is(400)
	openAuthorize(app, v, "client_id", app.NewApp().ID).Is(400).Has("client_id")
	v.Open("/authorize?redirect_uri=https://evil.example&" + authorization(app).Encode()).Is(400)
}

func TestBrowserClientsGetCORSForTheirOriginsOnly(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"origins": []string{"https://app.example.com"}})
	app.NewApp().Set(J{"origins": []string{"https://other.example"}})
	granted := func(route, origin string) bool {
		method, path, _ := strings.Cut(route, " ")
		answer := testkit.Try(t, testkit.Request{Method: method, URL: app.Issuer() + path, Headers: []string{"Origin", origin}})
		return answer.Header.Get("Access-Control-Allow-Origin") != ""
	}
	for _, route := range []string{"GET /.well-known/openid-configuration", "GET /jwks", "POST /token", "POST /revoke", "GET /userinfo", "OPTIONS /userinfo", "OPTIONS /token"} {
		assert.Equal(t, []bool{true, false, false}, []bool{granted(route, "https://app.example.com"), granted(route, "https://other.example"), granted(route, "null")}, route)
	}
	assert.False(t, granted("GET /sign-in", "https://app.example.com"))
}

func TestWithoutAPublicURLThereIsNoHostedSignIn(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.RunAPI(testkit.Env{"GANGWAY_PUBLIC_URL": ""})
	rig.RunWorker()
	app := rig.NewApp()
	app.Set(J{"appUrl": "https://app.example.com/"})

	testkit.Try(t, testkit.Request{Method: "GET", URL: app.Issuer() + "/.well-known/openid-configuration"}).Is(404)
	assert.Equal(t, 1, strings.Count(rig.Log.String(), "GANGWAY_PUBLIC_URL is not set"))
	app.SignUp(mira).Is(201)
	page := app.Do("POST", app.Mail.Await(mira, 1).Link, url.Values{"password": {testkit.Password}}).Is(200).Has(`href="https://app.example.com/"`)
	assert.Empty(t, page.Header.Values("Set-Cookie"))
}
