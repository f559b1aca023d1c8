package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestTheGatesAndRewardsInTheBrowser(t *testing.T) {
	t.Parallel()
	app, browser := testkit.Start(t), testkit.NewBrowser(t)
	code := app.NewUser(mira).Item("referralCode")
	signUp := func(password string) {
		browser.Click("#signUp-acceptedTermsAndConditions")
		browser.Click("#signUp-acceptedDataPrivacy")
		choosePassword(browser, "signUp", password)
	}
	app.Set(J{"signUp": "invitation", "appUrl": appURL, "referralReward": 20, "refereeReward": 5, "referralHoldSeconds": 86400, "referralRewardMail": true})
	browser.Open(app.Issuer() + "/sign-up")
	browser.Inspect("page-invite-only", "By invitation only")

	app.Set(J{"signUp": "waitlist", "blockedDomains": []string{"example.co"}, "privacyUrl": appURL + "privacy"})
	browser.Open(app.Issuer() + "/sign-up?ref=" + code)
	assert.Contains(t, browser.Text(), "Privacy notice")
	browser.Type("#join-email", "noor@example.co")
	browser.Press("#join")
	browser.Inspect("page-waitlist", "does not accept addresses at this domain")
	browser.Eval("document.querySelector('#join-email').value += 'm'")
	browser.Press("#join")
	browser.Inspect("page-waitlisted", "We have noted "+noor)
	openMail(t, browser, app.Mail.Await(noor, 1))
	browser.Inspect("mail-waitlist", "You are on the waitlist")

	admission := approve(app, noor)
	openMail(t, browser, admission)
	browser.Inspect("mail-admission", "It’s your turn")
	browser.Press("a")
	browser.Inspect("page-admission", "Create your account on Harbour as "+noor)
	signUp(testkit.Password)
	browser.Inspect("page-admitted", "Your account is ready")
	openMail(t, browser, app.Mail.Await(mira, 2))
	browser.Inspect("mail-reward", "That has earned you 20 points.")
	browser.Open(app.Issuer() + "/account")
	browser.Inspect("page-account-held", "On hold")
	browser.Open(admission.Link)
	browser.Inspect("page-has-account", "You have an account")

	browser.ForgetCookies()
	app.Set(J{"signUp": nil, "hideAccounts": true})
	browser.Open(app.Issuer() + "/sign-up")
	browser.Type("#signUp-email", mira)
	signUp(strangersPassword)
	browser.Inspect("page-verify-hidden", "Start again")
	openMail(t, browser, app.Mail.Await(mira, 3))
	browser.Inspect("mail-has-account", "You already have an account")

	change := askToMove(app, app.SignIn(mira), "mira@example.org")
	app.Set(J{"blockedDomains": []string{"example.org"}})
	browser.Open(change.Link)
	browser.Press("#confirm")
	browser.Inspect("page-email-refused", "This address cannot be used")
}
