package api_test

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net/url"
	"slices"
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

const verifier, challenge = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk", "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM" // RFC 7636, appendix B

func TestPKCE(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)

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
	app.As(app.Refresh(fresh).Is(201), "GET", "/users/me", nil).Is(200) // the API still had the retired key in memory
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

func TestWithinTheGraceARefreshTokenGetsTheSameSuccessor(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	app.Keyed("PUT", "", J{"refreshGraceSeconds": 301}).Refused("refreshGraceSeconds:out_of_range")
	app.Set(J{"refreshGraceSeconds": 120})
	age := func(interval string) { app.SQL("UPDATE refresh_tokens SET used_at = used_at - $1::interval", interval) }
	first := app.SignIn(mira)

	successors := make([]string, 6)
	atOnce(6, func(i int) testkit.Answer {
		answer := app.Refresh(first)
		successors[i] = answer.Item("refreshToken")
		return answer
	})
	age("1 minute")
	thief := app.Refresh(first).Is(201)
	assert.Equal(t, []string{thief.Item("refreshToken")}, slices.Compact(successors))

	owner := app.Refresh(thief).Is(201)
	age("121 seconds")
	app.Refresh(thief).Refused("refresh_token:invalid_grant")
	app.As(owner, "GET", "/users/me", nil).Is(401)

	app.Set(J{"refreshGraceSeconds": 0})
	strict := app.SignIn(mira)
	app.Refresh(strict).Is(201)
	app.Refresh(strict).Refused("refresh_token:invalid_grant")
	assert.Equal(t, "5", app.Keyed("PUT", "", J{"refreshGraceSeconds": nil}).Item("refreshGraceSeconds"))
}

func TestRequirePKCE(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.NewUser(mira)
	pkce, proof := J{"codeChallenge": challenge}, J{"code_verifier": verifier}
	useTwice := func() (tokens testkit.Answer) {
		code := app.Code(mira, pkce)
		tokens = app.Redeem(code, proof).Is(201)
		app.Redeem(code).Refused("code:invalid_grant")
		app.As(tokens, "GET", "/users/me", nil).Is(200) // the code alone ends nothing
		app.Redeem(code, proof).Refused("code:invalid_grant")
		return tokens
	}
	earlier := useTwice()

	app.Set(J{"requirePkce": true})
	app.Code(mira).Refused("codeChallenge:required")
	ended := useTwice()
	app.As(ended, "GET", "/users/me", nil).Is(401)
	app.Refresh(ended).Refused("refresh_token:invalid_grant")
	app.As(earlier, "GET", "/users/me", nil).Is(200)
}

func TestATokenHoldsABoundedNumberOfTenants(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	own := app.NewUser(mira).Item("tenantsAsAdmin.0.tenant.uuid")
	join := func(tenants int, role string) {
		app.SQL(`WITH t AS (INSERT INTO tenants (id, app_id, name) SELECT new_id(), $1, 'Crew' FROM generate_series(1, $2::int) RETURNING id)
			INSERT INTO memberships SELECT t.id, users.id, $3 FROM t, users`, app.ID, tenants, role)
	}
	claim := func(tokens testkit.Answer) string {
		app.As(tokens, "GET", "/users/me", nil).Is(200)
		for _, name := range []string{"accessToken", "idToken"} {
			assert.Less(t, len(tokens.Item(name)), 46<<10)
		}
		claims, err := verify(app, tokens.Item("accessToken"))
		require.NoError(t, err)
		assert.Equal(t, own, claims.Get("tenants.0.uuid").String())
		return claims.Get("[tenants.#,tenants_truncated]").Raw
	}

	join(49, "user")
	assert.Equal(t, "[50]", claim(app.SignIn(mira)))
	join(450, "admin")
	tokens := app.SignIn(mira)
	assert.Equal(t, "[50,true]", claim(tokens))
	assert.Less(t, len(tokens.Item("accessToken")), 6<<10)

	app.Keyed("PUT", "", J{"maxTokenTenants": 426}).Refused("maxTokenTenants:out_of_range")
	app.Set(J{"maxTokenTenants": 425})
	assert.Equal(t, "[425,true]", claim(app.Redeem(app.Code(mira), J{"scope": strings.Repeat("<", 1000)})), "JSON writes each < as six bytes")
}

func TestANativeAppGetsItsLinksAndALoopbackPortOfItsChoice(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for _, unsafe := range []string{"javascript://x/{token}", "JavaScript:{token}", "data:text/html,{token}", "file:///{token}", "localhost:3000/{token}", "/reset/{token}", "acme://a b/{token}", "htps://example.com/{token}"} {
		app.Keyed("PUT", "", J{"resetUrl": unsafe}).Refused("resetUrl:invalid")
	}
	app.Set(J{
		"confirmUrl": "com.acme.app:/confirm/{token}", "resetUrl": "acme://reset/{token}",
		"redirectUrls": []string{"http://127.0.0.1/done", "http://[::1]:8000/done?x=1", "http://localhost:3000/done", "https://app.example.com/done"},
	})
	app.NewUser(mira)
	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	mail := app.Mail.Await(mira, 2)
	assert.Contains(t, mail.HTML, `href="acme://reset/`+mail.Token()+`"`)

	for _, uri := range []string{"http://127.0.0.1:51004/done", "http://[::1]:51004/done?x=1", "http://[::1]/done?x=1"} {
		code := app.Code(mira, J{"redirectUri": uri})
		assert.True(t, strings.HasPrefix(code.Item("nextAction.url"), uri))
		app.Redeem(code, J{"redirect_uri": "http://127.0.0.1:1/done"}).Refused("code:invalid_grant")
		app.Redeem(code).Is(201)
	}
	for _, uri := range []string{
		"http://127.0.0.1:51004/other", "http://127.0.0.1:51004/done?x=1", "https://127.0.0.1:51004/done", "http://127.0.0.1:1@evil.example/done",
		"http://127.0.0.1.evil.example/done", "http://localhost:3001/done", "https://app.example.com:8443/done",
	} {
		app.Code(mira, J{"redirectUri": uri}).Refused("redirectUri:not_registered")
	}
}
