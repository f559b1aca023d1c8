package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// desk is someone from support, with the console in a browser.
type desk struct {
	*testkit.Browser
	app *testkit.App
}

func openConsole(app *testkit.App, flags ...string) desk {
	url, _ := startMonitor(app, append(flags, "--console")...)
	d := desk{testkit.NewBrowser(app.T), app}
	logIn(app.T, d.Browser)
	d.Open(url + "/console/")
	return d
}

// find searches, and opens the first result.
func (d desk) find(text string) {
	d.Eval("document.querySelector('[name=q]').value = ''")
	d.Type("[name=q]", text)
	d.Press(".search button")
	d.Press(".rows a")
}

// do presses a button, requires the answer, and returns the events that the operator has caused by it.
func (d desk) do(action, answer string) []string {
	d.app.T.Helper()
	last := d.app.SQL("SELECT max(written) FROM events")[0]
	d.Press("button[value=" + action + "]")
	require.Contains(d.app.T, d.Eval("[...document.querySelectorAll('[role=status], [role=alert]')].map(e => e.innerText).join()"), answer)
	return d.app.SQL("SELECT type FROM events WHERE written > $1 AND actor_type = 'operator' ORDER BY type", last)
}

func (d desk) choose(selector, value string) {
	d.Eval(fmt.Sprintf("document.querySelector(%q).value = %q", selector, value))
}

func (d desk) reload() {
	d.app.Settle()
	d.Do(chromedp.Reload())
}

func TestSupportServesNineRequestsInTheConsole(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, Env{"GANGWAY_MAIL_EVENTS_SECRET": "between us and the provider"})
	app.Set(J{"referralReward": 10, "referralHoldSeconds": 86400})
	user := app.NewUser(mira, J{"name": "Mira Holt"})
	d := openConsole(app)

	// 1. "I got no mail."
	mend := app.Mail.Refuse(smtptest.Recipient, 550, "5.1.1 <b>Unknown</b> user")
	app.SignUp(noor).Is(201)
	app.Settle()
	mend()
	d.find(noor)
	assert.Contains(t, d.Text(), "550 5.1.1 <b>Unknown</b> user")
	assert.Equal(t, []string{"job.retried"}, d.do("retry", "queued again"))
	app.Mail.Await(noor, 1)
	app.Settle()
	bounce := J{"RecordType": "Bounce", "Type": "HardBounce", "ID": 1, "Email": noor, "Details": "550 No such mailbox"}
	app.Do("POST", "/api/v1/mail-events/postmark", bounce, "Authorization", basic("any:between us and the provider")).Is(200)
	d.reload()
	d.Inspect("page-console-bounced", "refused the address for good")
	assert.Equal(t, []string{"suppression.lifted"}, d.do("lift", "lifted"))
	assert.Empty(t, app.Get("/suppressions").Column("email"))
	assert.Equal(t, []string{"mail.requested"}, d.do("confirmation", "queued"))
	app.Confirm(noor, 2).Is(200)

	// 2. "I don't know which address I used."
	d.Type("[name=q]", "holt")
	d.Press(".search button")
	d.Inspect("page-console-search", mira)

	// 3. "I mistyped my address."
	app.SignUp("ida@exmaple.com").Is(201)
	d.find("ida@")
	d.Type("[name=email]", mira)
	assert.Empty(t, d.do("address", "already registered"))
	d.choose("[name=email]", "ida@example.com")
	assert.Equal(t, []string{"user.email_changed"}, d.do("address", "A confirmation is on its way"))
	assert.Contains(t, app.Mail.Await("ida@example.com", 1).Link, "/confirm/")

	// 4. "Please just confirm me."
	assert.Equal(t, []string{"user.verified"}, d.do("confirm", "is confirmed"))
	app.SignIn("ida@example.com")

	// 5. "I lost my old mailbox."
	d.Type("[name=email]", "ida@new.example")
	d.Click("[name=emailVerified]")
	assert.Equal(t, []string{"user.email_changed"}, d.do("address", "counts as confirmed"))
	intruder := app.SignIn("ida@new.example")
	d.find("ida@example.com")
	assert.Contains(t, d.Text(), "Was ida@example.com until")

	// 6. "Someone else is in my account."
	assert.Equal(t, []string{"user.signed_out"}, d.do("sign-out", "signed out everywhere"))
	app.As(intruder, "GET", "/users/me", nil).Is(401)
	assert.Equal(t, []string{"user.updated"}, d.do("disable", "is disabled"))
	app.Code("ida@new.example").Is(400)
	assert.Equal(t, []string{"user.updated"}, d.do("enable", "is enabled"))
	assert.Equal(t, []string{"mail.requested"}, d.do("reset", "queued"))
	useReset(app, app.Mail.Await("ida@new.example", 1).Token()).Is(200)

	// 7. "I can't get into my team."
	team := user.Item("tenantsAsAdmin.0.tenant.uuid")
	app.Invite(team, "sam@example.com", J{"inviterUuid": user.Item("uuid")})
	app.SQL("UPDATE invitations SET expires_at = now()")
	d.find("sam@example.com")
	d.Inspect("page-console-invited", "Expired")
	assert.Equal(t, []string{"invitation.renewed"}, d.do("invite", "on its way"))
	again := app.Mail.Await("sam@example.com", 2)
	assert.Contains(t, again.Text, "Mira Holt")
	app.SignUp("sam@example.com", J{"invitationToken": again.Token()}).Is(201)
	d.reload()
	d.choose("#teams select", "admin")
	assert.Equal(t, []string{"member.updated"}, d.do("role", "role is saved"))
	assert.Equal(t, team, app.Get("/users/sam@example.com").Item("tenantsAsAdmin.0.tenant.uuid"))

	// 8. "Where are my points?"
	referred := J{"referrer": user.Item("referralCode")}
	app.NewUser("friend@example.com", referred)
	app.NewUser("mira+twin@example.com", referred)
	app.SignUp("slow@example.com", referred).Is(201)
	app.SignIn(mira)
	app.Settle()
	d.find(mira)
	for _, text := range []string{"0 available, 10 held", "can be spent from", "lead to the same mailbox", "has not confirmed their address"} {
		assert.Contains(t, d.Text(), text)
	}
	d.Inspect("page-console-person", "Mira Holt")

	// 9. "Send me my data", and "delete me".
	folder := t.TempDir()
	_, err := chromedp.Call(d.Ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	require.NoError(t, err)
	d.Click("button[value=export]")
	var file []byte
	testkit.Await(t, "the file", func() bool {
		file, _ = os.ReadFile(filepath.Join(folder, user.Item("uuid")+".json"))
		return gjson.ValidBytes(file)
	})
	assert.Equal(t, `["`+mira+`",3]`, gjson.GetBytes(file, "[user.email,referrals.#]").Raw)
	assert.Equal(t, "operator", app.Get("/events?type=user.exported").Item("actor.type"))
	d.Press("#data a")
	d.Inspect("page-console-erase", "cannot be undone")
	d.Type("[name=email]", noor)
	assert.Empty(t, d.do("erase", "Nothing was erased"))
	d.Type("[name=email]", mira)
	assert.Contains(t, d.do("erase", "is erased"), "user.deleted")
	app.Keyed("GET", "/users/"+mira, nil).Is(404)
}

func TestTheConsolesOtherPages(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	var healthy atomic.Bool
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if !healthy.Load() {
			w.Header().Set("Retry-After", "600")
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}))
	defer receiver.Close()
	app.NewUser(noor)
	app.SQL(`INSERT INTO funnel_days SELECT $1, current_date - n, s, s * 0.97, s * 0.78, s * 0.66 FROM generate_series(1, 40) n, LATERAL (SELECT 210 - 6 * n + n * 37 % 50 s) made_up`, app.ID)
	app.Keyed("POST", "/webhooks", J{"url": receiver.URL, "events": []string{"user.created"}}).Is(201)
	app.NewUser(mira, J{"tenantName": "Design team"})
	app.Set(J{"signUp": "waitlist", "logoUrl": "https://cdn.example.com/logo.png"})
	for _, email := range []string{"first@example.com", "second@example.com", "third@example.com"} {
		app.Public("POST", "/waitlist", J{"email": email}).Is(202)
		app.Mail.Await(email, 1)
	}
	d := openConsole(app)

	d.Inspect("page-console-overview", "How far each day's sign-ups have come")
	assert.Regexp(t, time.Now().UTC().Format(time.DateOnly)+`\s+2\s+2\s+2\s+0`, d.Text())
	assert.Equal(t, "56", d.Eval("document.querySelectorAll('svg rect').length"))
	d.Do(chromedp.EmulateViewport(1200, 860))
	d.Screenshot("console")
	d.Press(`a[href="/queues/mail?status=archived"]`)
	testkit.Await(t, "the job UI", func() bool { return strings.Contains(d.Text(), "Archived") })
	d.Open(d.Eval("location.origin") + "/console")

	d.Press(`nav a[href$=tenants]`)
	d.Inspect("page-console-tenants", "Design team")
	d.Press(".rows a")
	d.Inspect("page-console-tenant", mira)
	d.choose("select", "user")
	assert.Empty(t, d.do("role", "last admin"))

	d.Press(`nav a[href$=waitlist]`)
	d.Inspect("page-console-waitlist", "third@example.com")
	d.choose("[name=count]", "1")
	d.do("approve", "Approved")
	assert.Contains(t, app.Mail.Await("first@example.com", 2).Link, "/admission/")
	d.Press(".rows li:last-child button")
	app.Mail.Await("third@example.com", 2)
	assert.Equal(t, []string{"operator", "operator"}, app.Get("/events?type=waitlist.approved").Column("actor.type"))

	testkit.Await(t, "a refused delivery", func() bool { return len(app.SQL("SELECT 1 FROM job_errors")) > 0 })
	d.Press(`nav a[href$=deliveries]`)
	d.Inspect("page-console-webhooks", "the receiver answered 503")
	healthy.Store(true)
	assert.Equal(t, []string{"job.retried"}, d.do("retry", "queued again"))
	d.reload()
	assert.Contains(t, d.Text(), "Delivered user.created")

	d.Press(`nav a[href$=settings]`)
	d.Inspect("page-console-settings", "Who may join")
	app.Set(J{"defaultLanguage": "fr"}) // someone else, meanwhile
	d.choose("[name=name]", "Pier")
	d.choose("[name=color]", "teal")
	assert.Empty(t, d.do("save", "color"))
	d.choose("[name=color]", "#0f766e")
	assert.Equal(t, []string{"app.updated"}, d.do("save", "are saved"))
	d.choose("[name=blockedDomains]", "a.example\nb.example")
	d.Click("[name=hideAccounts]")
	d.Press("section:nth-of-type(2) button")
	assert.Equal(t, `["Pier","#0f766e","fr",["a.example","b.example"],true,"waitlist"]`, app.Get("").Item("[name,color,defaultLanguage,blockedDomains,hideAccounts,signUp]"))

	d.Press(`nav a[href$=mails]`)
	d.choose("[name=kind]", "invitation")
	d.choose("[name=language]", "en")
	d.Press("section button")
	d.Inspect("page-console-mails", "Design team")
	assert.Equal(t, "", d.Eval("performance.getEntriesByType('resource').map(r => r.name).filter(name => !name.startsWith(location.origin)).join()"))
}
