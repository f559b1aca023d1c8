package api_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

func balance(app *testkit.App, email string) string {
	app.Settle()
	return app.Get("/users/" + email + "/referral-balance").Item("[pending,qualified,rejected,points]")
}

func TestAReferralIsCreditedOnceAtConfirmation(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"referralReward": 25})
	referrer := app.NewUser(mira)
	code := referrer.Item("referralCode")

	app.SignUp(noor, J{"referrer": " " + strings.ToUpper(code)}).Is(201)
	assert.Equal(t, "[1,0,0,0]", balance(app, mira))
	atOnce(5, func(int) testkit.Answer { return app.Confirm(noor, 1) })
	assert.Equal(t, "[0,1,0,25]", balance(app, mira))

	assert.Equal(t, []string{"25"}, app.Get("/referral-ledger?referrerUuid="+referrer.Item("uuid")).Column("points"))
	assert.Equal(t, []string{mira}, app.Get("/users?referralCode="+strings.ToUpper(code)).Column("email"))
	assert.Equal(t, []string{noor}, app.Get("/users?referrer="+strings.ToUpper(code)).Column("email"))
	assert.Equal(t, []string{noor}, app.Get("/users?referrer="+code).Column("email"))
	assert.Equal(t, "25", app.As(app.SignIn(mira), "GET", "/users/me/referral-balance", nil).Is(200).Item("points"))

	for statement, refusal := range map[string]string{
		"UPDATE referral_ledger SET points = 1000": "append-only",
		"DELETE FROM referral_ledger":              "append-only",
		"TRUNCATE referral_ledger":                 "append-only",
		"DELETE FROM referrals":                    "foreign key",
		"INSERT INTO referral_ledger SELECT new_id(), app_id, referral_id, referrer_id, 'other', points FROM referral_ledger": "duplicate key",
	} {
		_, err := app.TrySQL(statement)
		require.ErrorContains(t, err, refusal)
	}
}

func TestReferralsAreRejectedWithAReason(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	const owner = "mira.holt@gmail.com"
	code := J{"referrer": app.NewUser(owner).Item("referralCode")}
	outcome := func(email string, referrer J) string {
		id := app.NewUser(email, referrer).Item("uuid")
		app.Settle()
		return app.Get("/referrals").Get(`items.#(userUuid=="` + id + `").[status,reason,campaign]`).Raw
	}

	assert.Equal(t, `["rejected","self_referral",null]`, outcome("MiraHolt+again@googlemail.com", code))
	assert.Equal(t, `["qualified",null,null]`, outcome(noor, code))
	assert.Equal(t, `["rejected","already_rewarded",null]`, outcome("noor+2@example.com", code))
	app.Keyed("DELETE", "/users/"+noor, nil).Is(200)
	assert.Equal(t, `["rejected","already_rewarded",null]`, outcome(noor, code))
	app.Keyed("PUT", "/users/"+owner, J{"isDisabled": true}).Is(200)
	assert.Equal(t, `["rejected","referrer_disabled",null]`, outcome("ida@example.com", code))
	assert.Equal(t, "[0,1,4,1]", balance(app, owner))

	foreign := app.NewApp().NewUser("tomas@example.com").Item("referralCode")
	assert.Equal(t, `["qualified",null,"`+foreign+`"]`, outcome("lena@example.com", J{"referrer": foreign}))
	assert.Len(t, app.SQL("SELECT id FROM referral_ledger"), 1)
}

func TestReferralStats(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	referrer := app.NewUser(mira, J{"referrer": "spring"})
	app.SignUp("a@example.com", J{"referrer": "spring"}).Is(201)
	app.SignUp("b@example.com", J{"referrer": "radio"}).Is(201)
	app.NewUser("c@example.com", J{"referrer": referrer.Item("referralCode")})
	app.Settle()
	app.SQL("UPDATE referrals SET created_at = CASE campaign WHEN 'radio' THEN '2026-01-30 23:59Z' ELSE '2026-01-31 00:00Z' END::timestamptz")
	stats := func(query, key string) []string {
		return app.Get("/referral-stats?" + query).Column("[" + key + ",signUps,confirmations]")
	}

	assert.Equal(t, []string{`["spring",2,1]`, `["radio",1,0]`}, stats("groupBy=campaign", "campaign"))
	assert.Equal(t, []string{`["` + referrer.Item("uuid") + `",1,1]`}, stats("groupBy=referrer", "referrerUuid"))
	assert.Equal(t, []string{`["2026-01-31",3,2]`, `["2026-01-30",1,0]`}, stats("groupBy=day", "day"))
	assert.Equal(t, []string{`["2026-01-30","radio",1,0]`}, stats("to=2026-01-30", "day,campaign"))
	assert.Len(t, stats("from=2026-01-31", "day"), 2)
	assert.Len(t, app.Get("/referrals?campaign=spring&status=pending").Column("uuid"), 1)
	app.Keyed("GET", "/referral-stats?from=31.1.2026&groupBy=week", nil).Refused("from:invalid", "groupBy:invalid")
}

func TestAPopularCodeMakesNobodyWaitForARow(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	code := app.NewUser(mira).Item("referralCode")
	app.NewUser(noor, J{"referrer": code})
	app.NewUser("ida@example.com", J{"referrer": "spring"})
	app.Settle()
	conn, err := pgx.Connect(t.Context(), app.Env["GANGWAY_DATABASE_URL"])
	require.NoError(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), `BEGIN; SELECT FROM apps, users, referrals, referral_ledger FOR UPDATE`)
	require.NoError(t, err)

	for i, referrer := range []string{code, code, "spring"} {
		app.NewUser(fmt.Sprintf("user%d@example.com", i), J{"referrer": referrer})
	}

	require.True(t, testkit.Within(30*time.Second, app.Idle), "the books wait for a row that someone holds")
	assert.Equal(t, "[0,3,0,3]", balance(app, mira))
}

func TestReferralInviteMailsTheCode(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"referralUrl": "https://app.example.com/join?ref={code}"})
	code := app.NewUser(mira, J{"name": "Mira <b>Holt</b>"}).Item("referralCode")

	app.Keyed("POST", "/users/"+mira+"/referral-invites", J{"email": noor}).Is(201)

	mail := app.Mail.Await(noor, 1)
	assert.Equal(t, "Mira <b>Holt</b> recommends Harbour", mail.Subject)
	assert.Equal(t, "https://app.example.com/join?ref="+code, mail.Link)
	assert.NotContains(t, mail.HTML, "<b>")

	app.Set(J{"referralUrl": nil, "appUrl": appURL})
	app.Keyed("POST", "/users/"+mira+"/referral-invites", J{"email": ida}).Is(201)
	assert.Equal(t, app.Issuer()+"/sign-up?ref="+code, app.Mail.Await(ida, 1).Link)
}
