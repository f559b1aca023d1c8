package api_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

// runExample runs the program in the docs' block of that language, and returns its URL.
func runExample(t *testing.T, app *testkit.App, language string, start func(dir, source string) *exec.Cmd) string {
	source := regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindStringSubmatch(testkit.Read(t, "docs/hosted.md"))[1]
	assert.Less(t, strings.Count(source, "\n"), 40)
	address := testkit.FreeAddress()
	host, port, _ := strings.Cut(address, ":")
	app.Set(J{"redirectUrls": []string{"http://" + address + "/callback"}, "appUrl": "http://" + address + "/"})
	cmd := start(t.TempDir(), strings.NewReplacer("localhost", host, "3000", port).Replace(source))
	cmd.Env = []string{"ISSUER=" + app.Issuer(), "APP=" + app.ID}
	testkit.Spawn(t, cmd, app.Log)
	testkit.Await(t, "the example", func() bool {
		return testkit.Try(t, testkit.Request{Method: "GET", URL: "http://" + address + "/none"}).Status == 404
	})
	return "http://" + address + "/"
}

func nodeProgram(t *testing.T, dir, source string, args ...string) *exec.Cmd {
	require.NoError(t, os.WriteFile(filepath.Join(dir, "app.mjs"), []byte(source), 0o600))
	require.NoError(t, os.Symlink(testkit.Path("api/testdata/sdk/node_modules"), filepath.Join(dir, "node_modules")))
	return exec.CommandContext(t.Context(), "node", append([]string{filepath.Join(dir, "app.mjs")}, args...)...)
}

// walkTheJourney goes from the app's front door to its greeting as a new person, a returning one, one who has forgotten their password, and an invitee.
func walkTheJourney(t *testing.T, app *testkit.App, site string) {
	browser := testkit.NewBrowser(t)
	afresh := func() {
		browser.ForgetCookies()
		browser.Open(site)
	}
	afresh()
	browser.Press("a[href*=sign-up]")
	browser.Type("#signUp-email", mira)
	browser.Keys("\t" + testkit.Password + "\t" + testkit.Password + "\t \t \r") // the keyboard alone
	browser.Open(app.Mail.Await(mira, 1).Link)
	browser.Press("#confirm")
	require.Equal(t, "Hello, "+mira, browser.Text())

	afresh()
	olderTab := browser.Eval("location.href")
	browser.Open(site) // a second sign-in replaces the client's verifier
	browser.Open(olderTab)
	browser.Type("#signIn-email", mira)
	browser.Keys("\t" + testkit.Password + "\r")
	require.Equal(t, "Hello, "+mira, browser.Text())

	afresh()
	browser.Press("a[href*=forgot]")
	browser.Type("#forgot-email", mira)
	browser.Press("#forgot")
	browser.Open(app.Mail.Await(mira, 2).Link)
	choosePassword(browser, "reset", "a whole new password")
	require.Equal(t, "Hello, "+mira, browser.Text())

	browser.ForgetCookies()
	app.Invite(firstTenant(app, mira), noor)
	browser.Open(app.Mail.Await(noor, 1).Link)
	browser.Click("#accept-acceptedTermsAndConditions")
	browser.Click("#accept-acceptedDataPrivacy")
	choosePassword(browser, "accept", testkit.Password)
	browser.Press("#onward")
	require.Equal(t, "Hello, "+noor, browser.Text())
}

func TestTheWholeJourneyWithTheGoExample(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	walkTheJourney(t, app, runExample(t, app, "go", func(dir, source string) *exec.Cmd {
		file, program := filepath.Join(dir, "main.go"), filepath.Join(dir, "example")
		require.NoError(t, os.WriteFile(file, []byte(source), 0o600))
		require.NoError(t, testkit.Build(".", file, program))
		return exec.CommandContext(t.Context(), program)
	}))
}

func TestTheWholeJourneyWithTheNodeExample(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	walkTheJourney(t, app, runExample(t, app, "js", func(dir, source string) *exec.Cmd { return nodeProgram(t, dir, source) }))
}

func TestOpenIDClientUsesEveryEndpointWithASecret(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	setClientSecret(app)
	signedIn(app, mira)
	const script = `
		import * as oidc from 'openid-client';
		const [issuer, id, secret, redirect_uri, cookie] = process.argv.slice(2);
		const client = await oidc.discovery(new URL(issuer), id, secret, undefined, {execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks]});
		const visit = async (url) => (await fetch(url, {headers: {cookie}, redirect: 'manual'})).headers.get('location');
		const back = await visit(oidc.buildAuthorizationUrl(client, {redirect_uri, scope: 'openid email', state: 's', nonce: 'n', max_age: '600'}));
		const first = await oidc.authorizationCodeGrant(client, new URL(back), {expectedState: 's', expectedNonce: 'n', maxAge: 600});
		const tokens = await oidc.refreshTokenGrant(client, first.refresh_token);
		const email = () => oidc.fetchUserInfo(client, tokens.access_token, tokens.claims().sub).then((user) => user.email, (error) => error.status);
		console.log(await email());
		await oidc.tokenRevocation(client, tokens.refresh_token);
		console.log(await email());
		console.log(await visit(oidc.buildEndSessionUrl(client, {id_token_hint: first.id_token, post_logout_redirect_uri: redirect_uri})));`
	v := app.NewVisitor().SignIn(mira)

	output, err := nodeProgram(t, t.TempDir(), script, app.Issuer(), app.ID, clientSecret, testkit.RedirectURL, v.Cookie(sessionCookie).String()).CombinedOutput()

	require.NoError(t, err, "%s", output)
	assert.Equal(t, []string{mira, "401", testkit.RedirectURL}, strings.Fields(string(output)))
	v.Open("/account").Has("Sign in to Harbour")
}

func TestTheHostedPagesInTheBrowser(t *testing.T) {
	t.Parallel()
	app, browser := testkit.Start(t), testkit.NewBrowser(t)
	app.Set(J{"termsUrl": "https://example.com/terms", "privacyUrl": "https://example.com/privacy"})
	browser.Open(app.Issuer() + "/sign-in")
	browser.Inspect("page-sign-in", "Sign in to Harbour")
	browser.Type("#signIn-email", mira)
	browser.Keys("\ta wrong guess\r")
	browser.Inspect("page-sign-in-refused", "The address or the password is wrong")
	assert.Equal(t, "signIn-password", browser.Eval("document.activeElement.id"))
	browser.Press("a[href*=forgot]")
	browser.Inspect("page-forgot", "We will mail you a link")

	browser.Open(app.Issuer() + "/sign-up")
	browser.Inspect("page-sign-up", "Create your account")
	browser.Type("#signUp-name", "Mira Holt")
	browser.Type("#signUp-email", mira)
	browser.Click("#signUp-acceptedTermsAndConditions")
	browser.Click("#signUp-acceptedDataPrivacy")
	choosePassword(browser, "signUp", "password")
	browser.Inspect("page-sign-up-refused", "too common")
	choosePassword(browser, "signUp", testkit.Password)
	browser.Inspect("page-verify", "Enter the code")
	mail := app.Mail.Await(mira, 1)
	openMail(t, browser, mail)
	browser.Inspect("mail-confirmation-code", mail.Code())

	signedIn(app, noor, J{"name": "Noor Rahman", "tenantName": "Night Shift"})
	tenant := firstTenant(app, mira)
	app.Keyed("PUT", "/tenants/"+tenant+"/members/"+noor, J{"role": "user"}).Is(200)
	app.Invite(tenant, ida)
	browser.Open(app.Issuer() + "/verify")
	browser.Type("#verify-code", mail.Code())
	browser.Press("#verify")
	app.Keyed("POST", "/tenants/"+firstTenant(app, noor)+"/invitations", J{"email": mira, "inviterUuid": app.Get("/users/" + noor).Item("uuid")}).Is(201)
	app.Redeem(app.Public("POST", "/codes", J{"email": mira, "password": testkit.Password, "redirectUri": testkit.RedirectURL},
		"User-Agent", "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Version/18.0 Mobile/15E148 Safari/604.1"))
	app.Set(J{"appUrl": appURL})
	browser.Open(app.Issuer() + "/account")
	browser.Inspect("page-account", "Safari · iPhone")
	browser.Click("#password summary")
	browser.Type("#changePassword-currentPassword", "a wrong guess")
	choosePassword(browser, "changePassword", "a whole new password")
	browser.Inspect("page-account-refused", "not the password")
	browser.Press("#teams li a")
	browser.Inspect("page-team", "Noor Rahman")
	browser.Open(app.Issuer() + "/sign-out")
	browser.Inspect("page-sign-out", "You are signed in as "+mira)
	browser.Press("#signOut")
	browser.Inspect("page-signed-out", "Continue to Harbour")

	app.Set(J{"color": "#ef4444"}) // white text on it would be too faint
	browser.Open(app.Issuer() + "/authorize?client_id=" + app.ID)
	browser.Inspect("page-bad-client", "redirect_uri")
	browser.Eval("document.querySelector('#onward').textContent = ''")
	assert.Contains(t, browser.Violations(), "link-name", "axe must be able to find something")
}
