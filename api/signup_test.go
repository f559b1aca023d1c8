package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestSignUpAnswersWithTheWholeUser(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_ARGON2": ""})
	app.Set(J{"termsVersion": "2026-03", "privacyVersion": "7"})

	user := app.SignUp("Mira@Example.com", J{"acceptPrivacyPolicy": false, "name": "Mira Holt", "referrer": "spring"}).Is(201)

	assert.Len(t, user.Get("items.0").Map(), 30)
	assert.Equal(t, "users", user.Get("kind").String())
	assert.Equal(t, user.Item("uuid"), user.Item("sub"))
	assert.Equal(t, "Mira@Example.com", user.Item("email"))
	assert.Equal(t, "My team", user.Item("tenantsAsAdmin.0.tenant.name"))
	assert.JSONEq(t, user.Body, app.Get("/users/"+mira).Body, "what is stored is what was answered")
	assert.JSONEq(t, `[
		{"document":"termsAndConditions","version":"2026-03","accepted":true},
		{"document":"dataPrivacy","version":"7","accepted":true},
		{"document":"privacyPolicy","version":"7","accepted":false}]`,
		app.Get("/users/"+mira+"/export").Item("consents.#.{document,version,accepted}"))
	assert.Regexp(t, `^\$argon2id\$v=19\$m=19456,t=2,p=1\$[\w+/]{22}\$[\w+/]{43}$`, app.SQL("SELECT password_hash FROM users")[0])
	assert.Contains(t, app.Mail.Await("Mira@Example.com", 1).Subject, "Harbour")
	assert.False(t, app.Log.Has("WEAK PASSWORD HASHES"))
}

func TestSignUpTakesWhatPeopleType(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for i, c := range []struct {
		query       string
		body        J
		field, want string
	}{
		{body: J{"email": "\u200b\u00a0pasted@example.com\u202c\r\n"}, field: "email", want: "pasted@example.com"},
		{body: J{"email": "d'arcy+news@example.com"}, field: "email", want: "d'arcy+news@example.com"},
		{body: J{"email": "李明@例え.example"}, field: "email", want: "李明@例え.example"},
		{body: J{"phoneNumber": "0041 (0)44 668 18 00"}, field: "phoneNumber", want: "+41446681800"},
		{body: J{"phoneNumber": "\u202a＋١ ٢٠٢‑٥٥٥‑٠١٤٣\u202c"}, field: "phoneNumber", want: "+12025550143"},
		{body: J{"phoneNumber": nil, "referrer": "", "name": " "}, field: "[phoneNumber,referrer,name]", want: "[null,null,null]"},
		{body: J{"appUuid": "App_" + strings.ToUpper(app.ID)}, field: "appUuid", want: app.ID},
		{body: J{"emailVerified": true, "isDisabled": true, "uuid": 7, "addresses": []J{{"name": "x"}}, "extra": J{}}, field: "[emailVerified,isDisabled,addresses]", want: "[false,false,[]]"},
		{body: J{"website": "example.com/me", "birthdate": "1990-01-31T00:00:00.000Z"}, field: "[website,birthdate]", want: `["https://example.com/me","1990-01-31"]`},
		{body: J{"password": "  crème brûlée  ", "passwordConfirmation": "  cre\u0300me bru\u0302le\u0301e  "}, field: "emailVerified", want: "false"},
		{body: newPassword(strings.Repeat("ab🦀d", 64)), field: "emailVerified", want: "false"},
		{query: "language=DE", field: "[locale,tenantsAsAdmin.0.tenant.name]", want: `["de","Mein Team"]`},
		{query: "language=zh_hant_tw", field: "locale", want: "zh-Hant-TW"},
		{query: "language=en&type=newsletter&invitationTenantUuid=", field: "tenantsAsAdmin.#", want: "1"},
	} {
		if c.query == "" {
			c.query = "language=en"
		}
		user := app.Public("POST", "/users?"+c.query, app.Form(fmt.Sprintf("user%d@example.com", i)).With(c.body))
		assert.Equal(t, c.want, user.Is(201).Item(c.field), c)
	}
	app.Settle()
	assert.Zero(t, app.Jobs().Failed)
}

func TestSignUpRefusesWithEveryProblemAndStoresNothing(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	long := strings.Repeat("tide and time ", 10)
	for _, c := range []struct {
		query string
		body  J
		want  string
	}{
		{body: J{"email": "mira@example.com, noor@example.com"}, want: "email:invalid"},
		{body: J{"email": "mi\u200bra@example.com"}, want: "email:invalid"},
		{body: J{"email": "mira@example.com\nSubject: hi"}, want: "email:invalid"},
		{body: J{"email": 5}, want: "email:wrong_type"},
		{body: newPassword("short"), want: "password:too_short"},
		{body: newPassword(long + long), want: "password:too_long"},
		{body: newPassword("ILoveYou"), want: "password:too_common"},
		{body: newPassword("MIRA@example.com"), want: "password:same_as_email"},
		{body: J{"password": long + "a", "passwordConfirmation": long + "b"}, want: "passwordConfirmation:mismatch"},
		{body: J{"passwordConfirmation": testkit.Password + " "}, want: "passwordConfirmation:mismatch"},
		{body: J{"acceptedDataPrivacy": 1, "acceptedTermsAndConditions": nil}, want: "acceptedDataPrivacy:wrong_type acceptedTermsAndConditions:must_be_true"},
		{body: J{"phoneNumber": "(202) 555-0143"}, want: "phoneNumber:country_missing"},
		{body: J{"givenName": "a\x00b", "referrer": strings.Repeat("x", 201)}, want: "givenName:invalid_character referrer:too_long"},
		{body: J{"picture": "javascript:alert(1)", "zoneinfo": "../../etc/passwd"}, want: "picture:invalid zoneinfo:invalid"},
		{body: J{"appUuid": nobodyID, "email": "no"}, want: "appUuid:app_not_found email:invalid"},
		{body: J{"appUuid": ""}, want: "appUuid:required"},
		{body: J{"invitationToken": "abc"}, want: "invitationToken:invitation_not_found"},
		{query: "x=1", body: J{"password": ""}, want: "language:required password:required passwordConfirmation:mismatch"},
		{query: "language=klingon!", want: "language:invalid"},
		{query: "language=en&language=de", want: "language:repeated"},
		{query: "language=%zz", want: ":invalid_query"},
		{query: "language=en&type=invitation", want: "invitationTenantUuid:required"},
		{query: "language=en&invitationTenantUuid=tenant_" + nobodyID, want: "invitationTenantUuid:invitation_not_found"},
		{query: "language=en&invitationTenantUuid=%00", want: "invitationTenantUuid:invalid"},
	} {
		if c.query == "" {
			c.query = "language=en"
		}
		app.Public("POST", "/users?"+c.query, app.Form(mira).With(c.body)).Refused(strings.Fields(c.want)...)
	}
	assert.Empty(t, app.SQL("SELECT id FROM users UNION SELECT id FROM tenants UNION SELECT id FROM jobs"))

	app.Set(J{"minPasswordLength": 30})
	app.SignUp(mira).Refused("password:too_short")
}

func TestAnAddressIsTakenInEverySpellingButOnlyInItsApp(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	first := app.SignUp("rené@münchen.example", J{"name": "René"}).Is(201)

	for _, spelling := range []string{"RENÉ@MÜNCHEN.example", "rene\u0301@xn--mnchen-3ya.example", "rené@münchen。example"} {
		app.SignUp(spelling, J{"name": "Other"}).Refused("email:taken")
	}
	assert.JSONEq(t, first.Body, app.Get("/users").Body)
	app.SignUp("rené+shop@münchen.example").Is(201)
	app.NewApp().SignUp("rené@münchen.example").Is(201)
}

func TestTwentySignUpsOfOneAddressMakeOneUserAndOneMail(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)

	assert.Equal(t, map[int]int{201: 1, 400: 19}, atOnce(20, func(int) testkit.Answer { return app.SignUp(mira) }))
	app.Settle()
	assert.Equal(t, 1, app.Mail.Total())
	assert.Len(t, app.SQL("SELECT id FROM tenants"), 1)
}

func TestAUserIsNotStoredWithoutTheirJobs(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.SQL("ALTER TABLE jobs ADD CONSTRAINT broken CHECK (false)")

	request := testkit.Request{Method: "POST", URL: app.URL + "/api/v1/users?language=en", Body: app.Form(mira)}
	answer := testkit.Try(t, request).Is(500).Has("[E0000]")

	require.NoError(t, testkit.Conforms(t.Context(), request, answer))
	assert.NotContains(t, answer.Body, "broken")
	assert.Empty(t, app.SQL("SELECT id FROM users UNION SELECT id FROM tenants"))
}

func TestIdempotencyKey(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	send := func(key string, body J) testkit.Answer {
		return app.Public("POST", "/users?language=en", body, "Idempotency-Key", key)
	}

	assert.Equal(t, map[int]int{201: 10}, atOnce(10, func(int) testkit.Answer { return send("one", app.Form(mira)) }))
	first := send("one", app.Form(mira))
	app.Confirm(mira, 1).Is(200)
	again := send("one", app.Form(mira)).Is(201)
	assert.Equal(t, first.Body, again.Body)
	assert.Equal(t, "true", again.Header.Get("Idempotency-Replayed"))

	send("one", app.Form(noor)).Refused("Idempotency-Key:idempotency_mismatch")
	send("one", app.Form(mira).With(newPassword("another good one"))).Refused("Idempotency-Key:idempotency_mismatch")
	send("one", app.Form(mira).With(J{"passwordConfirmation": "x"})).Refused("Idempotency-Key:idempotency_mismatch")
	send("two", app.Form(mira)).Refused("email:taken")
	app.Settle()
	assert.Equal(t, 1, app.Mail.Total())

	send("one", app.NewApp().Form(mira)).Is(201)
	app.SQL("UPDATE idempotency_keys SET expires_at = now()")
	send("one", app.Form(noor)).Is(201)
}

func TestOriginResolvesTheAppAndGetsCORS(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	other := app.NewApp()
	app.Set(J{"origins": []string{"HTTPS://App.Example.com:443/"}})
	const registered, foreign, grant = "https://app.example.com", "https://elsewhere.example", "Access-Control-Allow-Origin"
	signUp := func(origin string, body J) testkit.Answer {
		return app.Public("POST", "/users?language=en", body, "Origin", origin)
	}

	created := signUp(registered, app.Form(mira).With(J{"appUuid": nil})).Is(201)
	assert.Equal(t, app.ID, created.Item("appUuid"))
	assert.Equal(t, registered, created.Header.Get(grant))
	mismatch := signUp(registered, other.Form(noor))
	mismatch.Refused("appUuid:origin_mismatch")
	assert.Equal(t, registered, mismatch.Header.Get(grant), "a page must be able to read refusals too")

	signUp(foreign, app.Form(noor).With(J{"appUuid": nil})).Refused("appUuid:required")
	assert.Empty(t, signUp(foreign, app.Form(noor)).Is(201).Header.Get(grant))
	assert.Empty(t, signUp("null", other.Form(noor)).Is(201).Header.Get(grant))

	preflight := app.Do("OPTIONS", "/api/v1/users", nil, "Origin", registered, "Access-Control-Request-Headers", "content-type,idempotency-key").Is(204)
	assert.Equal(t, registered, preflight.Header.Get(grant))
	assert.Contains(t, preflight.Header.Get("Access-Control-Allow-Methods"), "POST")
	assert.Contains(t, preflight.Header.Get("Access-Control-Allow-Headers"), "idempotency-key")
	assert.Empty(t, app.Do("OPTIONS", "/api/v1/users", nil, "Origin", foreign).Header.Get(grant))

	other.Keyed("PUT", "", J{"origins": []string{registered}}).Refused("origins:taken")
}

func TestMailSpeaksTheBestLanguageAndLinksToThePublicURL(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"defaultLanguage": "fr"})
	subjects, ids := map[string]string{}, map[string]string{}
	for i, c := range [][2]string{{"en-GB", "en"}, {"de-AT", "de"}, {"de", "de"}, {"es-419", "es"}, {"fr", "fr"}, {"pt_BR", "pt"}, {"fi", "fr"}} {
		email := fmt.Sprintf("user%d@example.com", i)
		user := app.Public("POST", "/users?language="+c[0], app.Form(email), "Host", "evil.example", "X-Forwarded-Host", "evil.example").Is(201)
		mail := app.Mail.Await(email, 1)

		assert.Equal(t, c[1], mail.Header("Content-Language"))
		assert.True(t, strings.HasPrefix(mail.Link, app.URL+"/confirm/"), mail.Link)
		assert.Contains(t, mail.HTML, `href="`+mail.Link+`"`)
		app.Do("GET", mail.Link, nil).Has(`<html lang="`+c[1]+`">`, "Harbour")
		subjects[mail.Subject], ids[user.Item("preferredLanguageUuid")] = c[1], c[1]
	}
	assert.Len(t, subjects, 5)
	assert.Len(t, ids, 5)
	assert.Equal(t, "en", ids["79609aa5-689f-5e6c-9215-ed09c0e601f2"], "clients store these ids")
}

func TestALookalikeAddressDoesNotLockItsOwnerOut(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	referred := J{"referrer": app.NewUser(mira).Item("referralCode")}
	for stranger, owner := range map[string]string{"weiß": "weiss", "ﬁnn": "finn", "ſam": "sam", "\u212aai": "kai"} {
		stranger, owner = stranger+"@example.com", owner+"@example.com"
		tenant := app.NewTenant("Crew")
		app.Invite(tenant, owner)
		app.SignUpTo(tenant, stranger).Refused("invitationTenantUuid:invitation_not_found")
		app.NewUser(stranger, referred)
		app.NewUser(owner, referred)

		app.Public("PUT", "/users", J{"email": owner}).Is(200)
		app.Settle()
		assert.Len(t, app.Mail.To(owner), 3)
		assert.Len(t, app.Mail.To(stranger), 1)
	}
	app.SignUp("WEIẞ@example.com").Refused("email:taken")
	app.NewUser("weiß+again@example.com", referred)
	app.NewUser("weiss+again@example.com", referred)
	assert.Equal(t, "[0,8,2,8]", balance(app, mira))
	app.NewUser("a@ab--cd.example.com")
}
