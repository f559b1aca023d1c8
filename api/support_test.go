package api_test

import (
	"encoding/base64"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestAnAppCreatesUsers(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	create := func(email string, fields J) testkit.Answer {
		return app.Keyed("POST", "/users", J{"email": email}.With(fields))
	}

	made := create(mira, J{"password": testkit.Password, "emailVerified": true, "externalId": "42", "language": "de", "name": "Mira", "metadata": J{"plan": "gold"}}).Is(201)
	assert.Equal(t, made.Body, app.Get("/users/"+mira).Body)
	assert.Equal(t, `["42","gold","de","Mein Team"]`, made.Item("[externalId,metadata.plan,locale,tenantsAsAdmin.0.tenant.name]"))
	assert.Equal(t, "[]", app.Get("/users/"+mira+"/export").Item("consents"))
	app.SignIn(mira)
	create("MIRA@example.com", J{"password": "password"}).Refused("email:taken", "password:too_common")
	create(noor, J{"externalId": "42"}).Refused("externalId:taken")
	app.NewApp().Keyed("POST", "/users", J{"email": noor, "externalId": "42"}).Is(201)

	create(noor, J{"emailVerified": true}).Is(201)
	app.Code(noor).Refused(":invalid_credentials")
	app.Settle()
	assert.Zero(t, app.Mail.Total())
	create(ida, J{"emailVerified": true, "sendMail": true}).Is(201)
	assert.Equal(t, "Choose your password for Harbour", app.Mail.Await(ida, 1).Subject)
	useReset(app, app.Mail.Await(ida, 1)).Is(200)

	create("new@example.com", J{"sendMail": true}).Is(201)
	link := app.Mail.Await("new@example.com", 1).Link
	app.Do("POST", link, press("reject")).Is(403)
	app.Do("POST", link, press("confirm")).Is(400).Has("Choose a password")
	app.Do("POST", link, acceptForm(testkit.Password)).Is(200)
	app.SignIn("new@example.com")

	app.SignUp("own@example.com").Is(201)
	create("own@example.com", J{"emailVerified": true}).Refused("email:taken")
}

func TestAnAppBringsItsOwnHashes(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	encode, salt := base64.RawStdEncoding.EncodeToString, []byte("some salt")
	hash := "$argon2id$v=19$m=64,t=2,p=2$" + encode(salt) + "$" + encode(argon2.IDKey([]byte("short"), salt, 2, 64, 2, 24))
	create := func(fields J) testkit.Answer {
		return app.Keyed("POST", "/users", J{"email": mira, "emailVerified": true}.With(fields))
	}

	create(J{"passwordHash": hash, "password": testkit.Password}).Refused("passwordHash:invalid")
	for _, unreadable := range []string{"5f4dcc3b5aa765d61d8327deb882cf99", hash[:len(hash)-32], hash + "$"} {
		create(J{"passwordHash": unreadable}).Refused("passwordHash:unknown_hash")
	}
	for _, cost := range []string{"m=1048576,t=1", "m=65536,t=100"} {
		create(J{"passwordHash": strings.Replace(hash, "m=64,t=2", cost, 1)}).Refused("passwordHash:too_costly")
	}
	create(J{"passwordHash": hash}).Is(201)
	app.Code(mira, J{"password": "shorter"}).Refused(":invalid_credentials")
	app.SignIn(mira, J{"password": "short"})
	assert.Regexp(t, `^\$argon2id\$v=19\$m=8,t=1,p=1\$`, app.SQL("SELECT password_hash FROM users")[0], "even a stronger one is replaced")

	long := strings.Repeat("a long one ", 7)
	cut, err := bcrypt.GenerateFromPassword([]byte(long[:72]), bcrypt.MinCost)
	require.NoError(t, err)
	create(J{"email": noor, "passwordHash": string(cut)}).Is(201)
	app.SignIn(noor, J{"password": long + "with a typo"})
	app.SignIn(noor, J{"password": long})
}

func TestSupportChangesAndProvesAnAddress(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tokens := signedIn(app, mira)
	undo := move(app, tokens, mira, "intruder@example.com")
	signedIn(app, noor)
	id := app.Get("/users/intruder@example.com").Item("uuid")
	set := func(fields J) testkit.Answer { return app.Keyed("PUT", "/users/"+id+"/email", fields) }

	set(J{"email": noor}).Refused("email:taken")
	app.Keyed("PUT", "/users/"+id, J{"email": ida}).Is(400).Has("/users/:user/email")
	app.As(tokens, "PUT", "/users/me", J{"email": ida, "password": "x"}).Is(400).Has("/users/me/email", "/users/me/password")
	for range 2 {
		assert.Equal(t, "false", set(J{"email": ida}).Is(200).Item("emailVerified"))
	}
	app.Do("POST", undo.Link, press("undo")).Is(404)
	app.Code(ida).Refused("email:email_not_verified")
	app.As(tokens, "PUT", "/users/me/email", anyBody).Refused("email:email_not_verified")
	assert.NotContains(t, app.Do("GET", app.Mail.Await(ida, 1).Link, nil).Is(200).Body, "wasn", "the account holds more than a sign-up")

	for range 2 {
		assert.Equal(t, "true", app.Keyed("POST", "/users/"+id+"/verification", nil).Is(200).Item("emailVerified"))
	}
	assert.Equal(t, `["Ida@example.com",true]`, set(J{"email": "Ida@example.com"}).Is(200).Item("[email,emailVerified]"))
	app.SignIn(ida)
	app.Settle()
	assert.Len(t, app.Mail.To(ida), 1)
	assert.Len(t, app.Get("/events?type=user.verified&user="+id).Column("uuid"), 2)
}

func TestMarkingAnAddressProvenHasTheEffectsOfAConfirmation(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	code, tenant := app.NewUser(mira).Item("referralCode"), app.NewTenant("Crew")
	app.Invite(tenant, noor)
	app.SignUpTo(tenant, noor, J{"referrer": code}).Is(201)

	app.Keyed("POST", "/users/"+noor+"/verification", nil).Is(200)

	assert.Equal(t, []string{noor}, app.Members(tenant))
	assert.Equal(t, "[0,1,0,1]", balance(app, mira))
}

func TestSupportsMailsAreOutsideTheStrangersLimit(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, limitsOn)
	signedIn(app, mira)
	mail := func(fields J) testkit.Answer { return app.Keyed("POST", "/users/"+mira+"/mails", fields) }

	mail(J{"kind": "postcard"}).Refused("kind:invalid")
	mail(J{"kind": "confirmation"}).Refused(":already_confirmed")
	for range 7 {
		assert.Equal(t, "mail:reset", mail(J{"kind": "reset", "language": "fr"}).Is(201).Item("kind"))
	}
	assert.Equal(t, "fr", app.Mail.Await(mira, 7).Header("Content-Language"))
	askForReset(app, mira)
	app.Keyed("PUT", "/users/"+mira, J{"isDisabled": true}).Is(200)
	mail(J{"kind": "reset"}).Refused(":user_disabled")
}

func TestMetadataIsKeptAsItWasSent(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	tokens := signedIn(app, mira)
	const odd = `{"z":1e400,"id":12345678901234567890,"a":["\u0000",null,{}]}`
	fitting := `{"a":"` + strings.Repeat("x", 8<<10-8) + `"}`

	for _, path := range []string{"/users/" + mira, "/tenants/" + firstTenant(app, mira)} {
		put := func(metadata string) testkit.Answer {
			return testkit.Try(t, testkit.Request{
				Method: "PUT", URL: app.URL + "/api/v1/apps/" + app.ID + path, Body: `{"metadata": ` + metadata + `}`, Headers: app.KeyHeaders(app.Keys.Write, "write"),
			})
		}
		assert.NotContains(t, app.Get(path).Body, "metadata")
		put(`[1]`).Refused("metadata:wrong_type")
		put(strings.Replace(fitting, "x", "xx", 1)).Refused("metadata:too_long")
		assert.Equal(t, odd, put(strings.ReplaceAll(odd, ",", ",\n ")).Is(200).Item("metadata"))
		put(fitting).Is(200)
		assert.Equal(t, fitting, app.Keyed("PUT", path, J{"name": "changed"}).Is(200).Item("metadata"))
		assert.NotContains(t, put(`null`).Is(200).Body, "metadata")
	}

	app.Keyed("PUT", "/users/"+mira, J{"externalId": "42", "metadata": J{"plan": "free"}}).Is(200)
	own := app.As(tokens, "PUT", "/users/me", J{"externalId": "1", "metadata": J{"plan": "gold"}}).Is(200)
	assert.Equal(t, `["42","free"]`, own.Item("[externalId,metadata.plan]"))
	assert.Equal(t, "externalId, metadata", own.Header.Get("Gangway-Ignored"))
	assert.Len(t, app.SignUp(noor, J{"externalId": "1", "metadata": J{"plan": "gold"}}).Is(201).Get("items.0").Map(), 30)
	app.Keyed("PUT", "/users/"+noor, J{"externalId": "42"}).Refused("externalId:taken")
	assert.NotContains(t, app.Keyed("PUT", "/users/"+mira, J{"externalId": nil}).Is(200).Body, "externalId")
}

func TestSearchFindsPartOfANameOrAddressWithAndWithoutItsIndex(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for email, fields := range map[string]J{
		mira: {"name": "Mira Großmüller"}, noor: {"givenName": "İsmail", "familyName": "Οδυσσέας"}, ida: {"nickname": `100% a\b`}, "a_b@example.org": nil,
	} {
		app.Keyed("POST", "/users", J{"email": email}.With(fields)).Is(201)
	}
	app.NewApp().Keyed("POST", "/users", J{"email": "mira@elsewhere.example"}).Is(201)
	search := func() {
		for q, want := range map[string][]string{
			"IRA": {mira}, "IRA@Example.c": {mira}, "mira@example.org": nil, "GROSSMÜ": {mira}, "mu\u0308ller": {mira}, "ismail οδυσσ": {noor}, "ΣΈΑΣ": {noor}, "example.COM": {mira, noor, ida},
			"%": {ida}, "_": {"a_b@example.org"}, `\`: {ida}, "m_ra": nil, "m%a": nil, "com mira": nil, "' OR true --": nil,
		} {
			assert.ElementsMatch(t, want, app.Get("/users?q="+url.QueryEscape(q)).Column("email"), q)
		}
	}

	indexed := func() bool {
		indexed, err := app.Store.SearchIndexed(t.Context())
		require.NoError(t, err)
		return indexed
	}
	assert.True(t, indexed())
	search()
	app.SQL("DROP EXTENSION pg_trgm CASCADE")
	assert.False(t, indexed())
	search()
	app.Keyed("GET", "/users?q=%00", nil).Refused("q:invalid_character")

	app.SQL(`INSERT INTO users (id, app_id, email, email_key, password_hash, locale, profile, consents, referral_code, created_at, updated_at)
		SELECT new_id(), $1, n || '@many.example', n, '', 'en', '{}', '[]', 'ref_' || translate(n::text, '01', 'ab') || 'zzzzzzzz', now(), now() FROM generate_series(1, 1001) n`, app.ID)
	assert.Equal(t, "[null,20]", app.Get("/users?q=many").Get("[totalItems,itemsLength]").Raw)
	assert.Equal(t, "[100,20]", app.Get("/users?q=7@many").Get("[totalItems,itemsLength]").Raw)
}

func TestUsersAreFilteredByStateAndTime(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	for _, email := range []string{mira, noor, ida} {
		app.Keyed("POST", "/users", J{"email": email, "emailVerified": email != noor, "externalId": "X-" + email[:1]}).Is(201)
	}
	app.Keyed("PUT", "/users/"+ida, J{"isDisabled": true}).Is(200)
	app.SQL("UPDATE users SET created_at = '2020-01-02 09:00:00.0005Z' WHERE email = $1", mira)

	for query, want := range map[string][]string{
		"emailVerified=false": {noor}, "emailVerified=true&isDisabled=false": {mira}, "isDisabled=true": {ida}, "externalId=X-n": {noor}, "externalId=x-n": nil,
		"createdBefore=2020-01-03": {mira}, "createdBefore=2020-01-02": nil, "createdAfter=2020-01-02T09:00:00.000Z": {noor, ida},
		"createdAfter=2020-01-02T09:30:00+01:00&q=ra@": {mira},
	} {
		assert.Equal(t, want, app.Get("/users?"+query).Column("email"), query)
	}
	app.Keyed("GET", "/users?createdAfter=yesterday&emailVerified=maybe", nil).Refused("createdAfter:invalid", "emailVerified:wrong_type")
}
