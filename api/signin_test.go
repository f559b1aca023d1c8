package api_test

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/testkit"
)

// verify uses go-jose, which has no part in signing.
func verify(app *testkit.App, token string) (gjson.Result, error) {
	var keys jose.JSONWebKeySet
	require.NoError(app.T, json.Unmarshal([]byte(app.Do("GET", "/api/v1/apps/"+app.ID+"/jwks.json", nil).Is(200).Body), &keys))
	signed, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.RS256})
	require.NoError(app.T, err)
	assert.Equal(app.T, "JWT", signed.Signatures[0].Header.ExtraHeaders["typ"])
	payload, err := signed.Verify(keys)
	return gjson.ParseBytes(payload), err
}

func TestSignInRefusals(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	app.SignUp(noor).Is(201)
	wrong := J{"password": "a wrong guess"}

	refusal := app.Code(mira, wrong)
	refusal.Refused(":invalid_credentials")
	assert.Equal(t, refusal.Body, app.Code("unknown@example.com").Body)
	assert.Equal(t, refusal.Body, app.Code(noor, wrong).Body)
	assert.Equal(t, refusal.Body, app.NewApp().Code(mira).Body)
	app.Code(noor).Refused("email:email_not_verified")
	for _, uri := range []string{testkit.RedirectURL + "/", testkit.RedirectURL + "?x", strings.ToUpper(testkit.RedirectURL), " " + testkit.RedirectURL} {
		app.Code(mira, J{"redirectUri": uri}).Refused("redirectUri:not_registered")
	}
	app.Code(mira, J{"state": "a\x00"}).Refused("state:invalid_character")
	app.Code(" MIRA@example.com").Is(201)

	app.Keyed("PUT", "/users/"+mira, J{"isDisabled": true}).Is(200)
	app.Code(mira).Refused(":user_disabled")
	assert.Equal(t, refusal.Body, app.Code(mira, wrong).Body)
}

func TestACodeIsBoundAndWorksOnce(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	const withQuery = "https://app.example.com/cb?tab=1"
	app.Set(J{"redirectUrls": []string{testkit.RedirectURL, withQuery}})
	app.NewUser(mira)

	code := app.Code(mira, J{"redirectUri": withQuery, "state": "a&b c"})
	next, err := url.Parse(code.Is(201).Item("nextAction.url"))
	require.NoError(t, err)
	assert.Equal(t, url.Values{
		"tab": {"1"}, "code": next.Query()["code"], "state": {"a&b c"}, "client_id": {app.ID}, "redirect_uri": {withQuery},
		"service": {"email"}, "grant_type": {"authorization_code"},
	}, next.Query())
	for _, change := range []J{{"state": "other"}, {"state": nil}, {"redirect_uri": testkit.RedirectURL}, {"client_id": app.NewApp().ID}, {"code_verifier": "unasked"}} {
		app.Redeem(code, change).Refused("code:invalid_grant")
	}
	assert.Equal(t, map[int]int{201: 1, 400: 7}, atOnce(8, func(int) testkit.Answer { return app.Redeem(code) }))

	late := app.Code(mira)
	assert.Equal(t, []string{"00:01:00"}, app.SQL("SELECT expires_at - created_at FROM sessions WHERE code_hash IS NOT NULL"))
	app.SQL("UPDATE sessions SET expires_at = now()")
	app.Redeem(late).Refused("code:invalid_grant")
}

func TestPKCE(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	const verifier, challenge = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk", "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM" // RFC 7636, appendix B

	app.Code(mira, J{"code_challenge": verifier, "code_challenge_method": "plain"}).Refused("code_challenge_method:invalid")
	app.Code(mira, J{"codeChallengeMethod": "S256"}).Refused("codeChallenge:invalid")
	for _, pkce := range []J{{"codeChallenge": challenge}, {"code_challenge": challenge, "code_challenge_method": "S256"}} {
		code := app.Code(mira, pkce)
		app.Redeem(code).Refused("code:invalid_grant")
		app.Redeem(code, J{"code_verifier": challenge}).Refused("code:invalid_grant")
		app.Redeem(code, J{"code_verifier": verifier}).Is(201)
	}
}

func TestTokensVerifyFromThePublishedKeys(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	user := app.NewUser(mira, J{"name": "Zoë?"})
	crew, closed := app.NewTenant("Crew"), app.NewTenant("Closed")
	for _, tenant := range []string{crew, closed} {
		app.Keyed("PUT", "/tenants/"+tenant+"/members/"+mira, J{"role": "user"}).Is(200)
	}
	app.Keyed("PUT", "/tenants/"+closed, J{"isDisabled": true}).Is(200)
	tokens := app.Redeem(app.Code(mira), J{"nonce": "n-1", "scope": "openid"}).Is(201)

	access, err := verify(app, tokens.Item("accessToken"))
	require.NoError(t, err)
	assert.JSONEq(t, fmt.Sprintf(`[%q, "urn:gangway:app:%s", %[2]q, "access", "openid", %s, [{"uuid":%q,"role":"admin"}, {"uuid":%q,"role":"user"}]]`,
		user.Item("uuid"), app.ID, tokens.Item("expiresIn"), user.Item("tenantsAsAdmin.0.tenant.uuid"), crew), access.Get("[sub,iss,aud,token_use,scope,exp,tenants]").Raw)
	assert.EqualValues(t, 900, access.Get("exp").Int()-access.Get("iat").Int())
	id, err := verify(app, tokens.Item("idToken"))
	require.NoError(t, err)
	assert.JSONEq(t, `["id", "n-1", "mira@example.com", true, "Zoë?"]`, id.Get("[token_use,nonce,email,email_verified,name]").Raw)
	_, err = verify(app.NewApp(), tokens.Item("accessToken"))
	require.Error(t, err)

	block, _ := pem.Decode([]byte(app.Get("/keys").Item("value")))
	key, err := x509.ParsePKIXPublicKey(block.Bytes)
	require.NoError(t, err)
	signed, err := jose.ParseSignedCompact(tokens.Item("accessToken"), []jose.SignatureAlgorithm{jose.RS256})
	require.NoError(t, err)
	_, err = signed.Verify(key)
	require.NoError(t, err)
	assert.Empty(t, app.SQL("SELECT id FROM signing_keys WHERE position(substr(public_der, 20, 32) IN sealed_key) > 0"), "a private key in the clear would hold its modulus")
}

func TestRotatingTheSigningKey(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	old := app.SignIn(mira)

	require.NoError(t, app.Store.SigningKeys.Retire(t.Context(), uuid.MustParse(app.ID), 3600e9))
	fresh := app.Refresh(old).Is(201)
	assert.Len(t, app.Get("/keys").Column("uuid"), 2)
	for _, tokens := range []testkit.Answer{old, fresh} {
		_, err := verify(app, tokens.Item("accessToken"))
		require.NoError(t, err)
		app.As(tokens, "GET", "/users/me", nil).Is(200)
	}

	require.NoError(t, app.Store.SigningKeys.Retire(t.Context(), uuid.MustParse(app.ID), 0))
	_, err := verify(app, old.Item("accessToken"))
	require.Error(t, err)
	app.As(fresh, "GET", "/users/me", nil).Is(401)
}

func TestRefreshTokensRotateAndReuseEndsTheFamily(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	first, otherDevice := app.SignIn(mira), app.SignIn(mira)

	app.NewApp().Refresh(first).Refused("refresh_token:invalid_grant")
	oneTab, otherTab := app.Refresh(first).Is(201), app.Refresh(first).Is(201)
	assert.NotEqual(t, first.Item("refreshToken"), oneTab.Item("refreshToken"))
	latest := app.Refresh(oneTab).Is(201)

	app.SQL("UPDATE refresh_tokens SET used_at = used_at - interval '6 seconds'")
	app.Refresh(first).Refused("refresh_token:invalid_grant")
	app.Refresh(latest).Refused("refresh_token:invalid_grant")
	app.Refresh(otherTab).Refused("refresh_token:invalid_grant")
	app.As(latest, "GET", "/users/me", nil).Is(401)

	app.Set(J{"accessTokenLifetimeSeconds": 1})
	brief := app.Refresh(otherDevice).Is(201)
	testkit.Await(t, "the access token to expire", func() bool { return app.As(brief, "GET", "/users/me", nil).Status == 401 })
	app.SQL("UPDATE refresh_tokens SET expires_at = now()")
	app.Refresh(brief).Refused("refresh_token:invalid_grant")
}

func TestEarlierTokensAreRefusedAtOnce(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for name, end := range map[string]func(email string, tokens testkit.Answer){
		"sign-out": func(_ string, tokens testkit.Answer) { app.As(tokens, "DELETE", "/tokens", nil).Is(200) },
		"erasure":  func(email string, _ testkit.Answer) { app.Keyed("DELETE", "/users/"+email, nil).Is(200) },
		"disabling": func(email string, _ testkit.Answer) {
			app.Keyed("PUT", "/users/"+email, J{"isDisabled": true}).Is(200)
			app.Keyed("PUT", "/users/"+email, J{"isDisabled": false}).Is(200)
		},
		"reset": func(email string, _ testkit.Answer) {
			app.Public("PUT", "/users", J{"email": email}).Is(200)
			reset(app, email, 2, "a whole new password").Is(200)
		},
	} {
		email := name + "@example.com"
		app.NewUser(email)
		tokens, unusedCode := app.SignIn(email), app.Code(email)
		app.As(tokens, "GET", "/users/me", nil).Is(200)

		end(email, tokens)

		app.As(tokens, "GET", "/users/me", nil).Is(401)
		app.Refresh(tokens).Is(400)
		assert.Equal(t, name == "sign-out", app.Redeem(unusedCode).Status == 201, name)
	}
}

func TestSigningInUpgradesAWeakerHash(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.RunWorker()
	stop, app := rig.RunAPI(), rig.NewApp()
	app.NewUser(mira)
	stop()
	rig.RunAPI(testkit.Env{"GANGWAY_ARGON2": "m=64,t=2,p=1"})

	app.Code(mira, J{"password": "a wrong guess"}).Is(400)
	assert.Contains(t, app.SQL("SELECT password_hash FROM users")[0], "m=8,")
	assert.Equal(t, map[int]int{201: 6}, atOnce(6, func(int) testkit.Answer { return app.Code(mira) }))
	assert.Contains(t, app.SQL("SELECT password_hash FROM users")[0], "m=64,t=2,")
	app.SignIn(mira)
}
