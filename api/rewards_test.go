package api_test

import (
	"fmt"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

func points(app *testkit.App, email string) string {
	app.Settle()
	return app.Get("/users/" + email + "/referral-balance").Item("[points,held,available]")
}

// referrer makes mira, and returns the sign-up field with her code.
func referrer(app *testkit.App) J { return J{"referrer": app.NewUser(mira).Item("referralCode")} }

func referralOf(app *testkit.App, email string) testkit.Answer {
	app.Settle()
	return app.Get("/referrals?userUuid=" + app.Get("/users/"+email).Item("uuid"))
}

func report(app *testkit.App, email string) testkit.Answer {
	return app.Keyed("POST", "/users/"+email+"/referral-qualification", nil)
}

func redeem(app *testkit.App, email string, points any, reference string) testkit.Answer {
	return app.Keyed("POST", "/users/"+email+"/redemptions", J{"points": points, "reference": reference})
}

func reverse(app *testkit.App, referral string) testkit.Answer {
	return app.Keyed("POST", "/referrals/"+referral+"/reversal", J{"reason": "refund to " + noor})
}

func TestAReportQualifiesOnceWheneverItComes(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"referralReward": 10, "refereeReward": 3, "referralQualifiesOn": "event"})
	code := referrer(app)

	app.NewUser(noor, code)
	assert.Equal(t, `["pending",true,null]`, referralOf(app, noor).Item("[status,isConfirmed,reportedAt]"))
	assert.Equal(t, map[int]int{202: 6}, atOnce(6, func(int) testkit.Answer { return report(app, noor) }))
	assert.Equal(t, []string{"[10,0,10]", "[3,0,3]"}, []string{points(app, mira), points(app, noor)})
	assert.Equal(t, []string{`["referral.created",null,null]`, `["referral.reported",null,null]`, `["referral.qualified",10,3]`},
		app.Get("/events?type=referral.created,referral.reported,referral.qualified").Column("[type,[data.points,!null].0,[data.refereePoints,!null].0]"))

	app.SignUp(ida, code).Is(201)
	assert.Equal(t, "pending", report(app, ida).Is(202).Item("status"))
	assert.Equal(t, "[10,0,10]", points(app, mira))
	app.Confirm(ida, 1).Is(200)
	assert.Equal(t, "[20,0,20]", points(app, mira))

	app.NewUser("tomas@example.com", J{"referrer": "spring"})
	assert.Equal(t, "pending", referralOf(app, "tomas@example.com").Item("status"))
	report(app, "tomas@example.com").Is(202)
	assert.Equal(t, "qualified", referralOf(app, "tomas@example.com").Item("status"))
	assert.Equal(t, "[0,0,0]", points(app, "tomas@example.com"), "anybody can make up a campaign")
	assert.Empty(t, report(app, mira).Is(202).Column("uuid"), "nobody has referred her")
}

func TestAHoldEndsByItselfAndSettingsRewriteNothing(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_SWEEP_INTERVAL": "100ms"})
	app.Set(J{"referralReward": 10, "refereeReward": 3, "referralHoldSeconds": 3600, "referralRewardMail": true, "appUrl": appURL})
	code := referrer(app)
	app.NewUser(noor, code)
	assert.Equal(t, []string{"[10,10,0]", "[3,3,0]"}, []string{points(app, mira), points(app, noor)})
	redeem(app, mira, 1, "early").Refused("points:insufficient_points")
	mail := app.Mail.Await(mira, 2)
	assert.Equal(t, []string{"You have earned 10 points on Harbour", appURL}, []string{mail.Subject, mail.Link})
	assert.Contains(t, mail.Text, "on hold until 20")
	assert.NotContains(t, mail.Text, "noor")

	app.Set(J{"referralReward": 1, "referralHoldSeconds": 1})
	app.NewUser(ida, code)
	testkit.Await(t, "the hold's end", func() bool { return app.Get("/events?type=referral.released").Item("uuid") != "" })

	assert.Equal(t, "[11,10,1]", points(app, mira))
	assert.Equal(t, referralOf(app, ida).Column("uuid"), app.Get("/events?type=referral.released").Column("data.referralUuid"))
	assert.Equal(t, "You have earned 1 point on Harbour", app.Mail.Await(mira, 3).Subject)
	assert.Regexp(t, `(?s)On hold.*?>10<.*Available.*?>1<`, app.NewVisitor().SignIn(mira).Open("/account").Body)
}

func TestTheCapHoldsWhenReferralsRace(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	app.RunAPI()
	app.Set(J{"referralCap": 3, "refereeReward": 1})
	code := J{"referrer": app.Keyed("POST", "/users", J{"email": mira, "emailVerified": true}).Is(201).Item("referralCode")}
	for i := range 16 {
		app.Keyed("POST", "/users/"+app.SignUp(fmt.Sprint(i, "@example.com"), code).Is(201).Item("uuid")+"/verification", nil).Is(200)
	}
	// Each booking lingers before its commit, so that without the lock they would all count the same.
	app.SQL(`CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.2); RETURN NULL; END';
		CREATE TRIGGER linger AFTER INSERT ON referral_ledger FOR EACH ROW EXECUTE FUNCTION linger()`)

	app.RunWorker()

	assert.Equal(t, "[0,3,13,3]", balance(app, mira))
	assert.Len(t, app.Get("/events?type=referral.rejected").Get(`items.#(data.reason=="cap_reached")#`).Array(), 13)
	assert.Len(t, app.Get("/referral-ledger").Column("uuid"), 6)
	reverse(app, app.Get("/referrals?status=qualified").Item("uuid")).Is(201)
	app.NewUser(noor, code)
	assert.Equal(t, "qualified", referralOf(app, noor).Item("status"), "a reversal frees its place")
}

func TestRedemptionsNeverOverdraw(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"referralReward": 100, "refereeReward": 30})
	app.NewUser(noor, referrer(app))
	app.Settle()

	assert.Equal(t, map[int]int{201: 8}, atOnce(8, func(int) testkit.Answer { return redeem(app, mira, 30, "order-1") }))
	assert.Equal(t, "[70,0,70]", points(app, mira))
	assert.Equal(t, map[int]int{201: 3, 400: 9}, atOnce(12, func(i int) testkit.Answer { return redeem(app, mira, 20, fmt.Sprint("race-", i)) }))
	assert.Equal(t, "[10,0,10]", points(app, mira))

	assert.Equal(t, `["redemption",-30,"order-1","`+uuid.Nil.String()+`"]`, redeem(app, mira, 30, "order-1").Is(201).Item("[kind,points,reference,referralUuid]"))
	redeem(app, mira, 5, "order-1").Refused("reference:reference_mismatch")
	redeem(app, noor, 30, "order-1").Is(201)
	assert.Equal(t, []string{"30", "20", "20", "20", "30"}, app.Get("/events?type=points.redeemed").Column("data.points"))
	redeem(app, mira, nil, " ").Refused("points:required", "reference:required")
	for wrong, reason := range map[any]string{0: "out_of_range", -5: "out_of_range", 1.5: "wrong_type", "5": "wrong_type"} {
		redeem(app, mira, wrong, "order-2").Refused("points:" + reason)
	}
}

func TestAReversalTakesBothSidesBackOnce(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"referralReward": 10, "refereeReward": 3})
	code := referrer(app)
	app.NewUser(noor, code)
	referral := referralOf(app, noor).Item("uuid")
	redeem(app, mira, 8, "order-1").Is(201)
	app.Set(J{"referralReward": 99, "refereeReward": 99, "referralHoldSeconds": 3600})

	assert.Equal(t, map[int]int{201: 6}, atOnce(6, func(int) testkit.Answer { return reverse(app, referral) }))

	assert.Equal(t, []string{"[-8,0,-8]", "[0,0,0]"}, []string{points(app, mira), points(app, noor)})
	assert.Equal(t, []string{`["referrer_reward",10]`, `["referee_reward",3]`, `["redemption",-8]`, `["referrer_reversal",-10]`, `["referee_reversal",-3]`},
		app.Get("/referral-ledger").Column("[kind,points]"))
	assert.Equal(t, []string{"[10,3]"}, app.Get("/events?type=referral.reversed").Column("data.[points,refereePoints]"))
	assert.Equal(t, "[0,1]", app.Get("/users/"+mira+"/referral-balance").Item("[qualified,reversed]"))
	redeem(app, mira, 1, "order-2").Refused("points:insufficient_points")
	assert.NotContains(t, app.NewVisitor().SignIn(mira).Open("/account/export").Has(`"reversed"`).Body, "refund")
	app.NewVisitor().SignIn(noor).Open("/account/export").Has("refund")

	app.NewUser(ida, code)
	assert.Equal(t, "[91,99,-8]", points(app, mira))
	reverse(app, referralOf(app, ida).Item("uuid")).Is(201)
	assert.Equal(t, "[-8,0,-8]", points(app, mira), "held points are taken from what is held")

	app.SignUp("late@example.com", code).Is(201)
	reverse(app, referralOf(app, "late@example.com").Item("uuid")).Is(201)
	app.Confirm("late@example.com", 1).Is(200)
	assert.Equal(t, "[-8,0,-8]", points(app, mira), "a refund may come before the booking")

	app.NewUser("noor+again@example.com", code)
	reverse(app, referralOf(app, "noor+again@example.com").Item("uuid")).Refused(":referral_rejected")
	app.Keyed("POST", "/referrals/"+referral+"/reversal", J{}).Refused("reason:required")
	app.Keyed("DELETE", "/users/"+noor, nil).Is(200)
	assert.Equal(t, "erased", reverse(app, referral).Is(201).Item("reversalReason"))

	for statement, refusal := range map[string]string{
		`SELECT new_id(), app_id, referral_id, referrer_id, kind, points FROM referral_ledger WHERE kind = 'referee_reversal'`: "duplicate key",
		`SELECT new_id(), app_id, NULL, referrer_id, kind, -points FROM referral_ledger WHERE kind = 'redemption'`:             "check constraint",
	} {
		_, err := app.TrySQL("INSERT INTO referral_ledger (id, app_id, referral_id, referrer_id, kind, points) " + statement)
		require.ErrorContains(t, err, refusal)
	}
}

func TestTheRankingCountsQualifiedReferrals(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"referralReward": 10})
	for name, count := range map[string]int{"a": 1, "b": 3, "c": 1, "d": 0, "e": 2} {
		code := app.Keyed("POST", "/users", J{"email": name + "@example.com", "name": name}).Is(201).Item("referralCode")
		app.SignUp(name+"-unconfirmed@example.com", J{"referrer": code}).Is(201)
		for i := range count {
			app.NewUser(fmt.Sprint(name, i, "@example.com"), J{"referrer": code})
		}
	}
	reverse(app, referralOf(app, "b0@example.com").Item("uuid")).Is(201)
	redeem(app, "b@example.com", 5, "order-1").Is(201)
	app.Keyed("DELETE", "/users/e@example.com", nil).Is(200)

	ranking := app.Get("/referral-ranking")

	assert.Equal(t, []string{"[1,2,20]", "[2,1,10]", "[2,1,10]"}, ranking.Column("[rank,qualified,points]"))
	assert.Equal(t, `["b@example.com","b"]`, ranking.Item("[email,name]"))
	assert.Equal(t, "[3,2]", app.Get("/referral-ranking?limit=2&page=2").Get("[totalItems,items.0.rank]").Raw)
	assert.Empty(t, app.Get("/referral-ranking?to=2020-01-01").Column("rank"))
}

func TestAReportCountsWhileANewAddressIsUnconfirmed(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Set(J{"referralQualifiesOn": "event"})
	app.NewUser(noor, referrer(app))
	app.Settle()
	app.Keyed("PUT", "/users/"+noor+"/email", J{"email": ida}).Is(200)

	app.Keyed("POST", "/users/"+ida+"/referral-qualification", nil).Is(202)

	assert.Equal(t, "qualified", referralOf(app, ida).Item("status"))
}
