package faults

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/testkit"
)

// findings compares what the residents expect with what the API, the mail server and `gangway jobs` show.
type findings struct {
	report
	t     *testing.T
	named int
}

// expect compares how often something has happened.
func (f *findings) expect(what string, r *resident, want, got int) {
	if want == got {
		return
	}
	f.Lost, f.Doubled = f.Lost+max(want-got, 0), f.Doubled+max(got-want, 0)
	if f.named++; f.named <= 20 {
		f.t.Errorf("%s %s: %s: %d, not %d", r.email, r.id, what, got, want)
	}
}

func once(happened bool) int {
	if happened {
		return 1
	}
	return 0
}

// each reads a whole list.
func (w *town) each(app *testkit.App, path string, visit func(gjson.Result)) {
	for after := ""; ; {
		items := w.keyed(app, "GET", path+"?limit=100&total=false&after="+after, nil).Get("items").Array()
		if len(items) == 0 {
			return
		}
		for _, item := range items {
			visit(item)
		}
		after = items[len(items)-1].Get("uuid").Str
	}
}

func (w *town) audit(rig *testkit.Rig) report {
	w.lives.Wait()
	w.confirmLateReaders()
	f := &findings{t: w.t}
	jobs := func() gjson.Result { return gjson.Parse(rig.Gangway("jobs", "stats", "--json")) }
	testkit.Within(patience, func() bool {
		time.Sleep(time.Second)
		if w.keyed(w.tidy, "GET", "/users", nil).Get("totalItems").Int() > 0 { // first, because an erasure queues a webhook
			return false
		}
		open := jobs()
		return open.Get("pending").Int()+open.Get("running").Int() == 0
	})
	left := jobs()
	f.Stuck, f.Lost = int(left.Get("pending").Int()+left.Get("running").Int()+left.Get("failed").Int()), int(w.lost.Load())

	w.mu.Lock()
	defer w.mu.Unlock()
	for _, app := range []*testkit.App{w.open, w.gated, w.reminding, w.tidy} {
		w.auditApp(f, app)
	}
	w.auditRepeats(f, rig)
	return f.report
}

func (w *town) auditApp(f *findings, app *testkit.App) {
	found := map[string]int{} // by "what user"
	add := func(what string, user gjson.Result, n int64) { found[what+" "+user.Str] += int(n) }
	users := 0
	w.each(app, "/users", func(user gjson.Result) {
		users++
		add("exists", user.Get("uuid"), 1)
		add("has "+user.Get("[email,emailVerified]").Raw, user.Get("uuid"), 1)
		for _, tenant := range slices.Concat(user.Get("tenantsAsAdmin.#.tenant.uuid").Array(), user.Get("tenantsAsUser.#.tenant.uuid").Array()) {
			add("memberships", user.Get("uuid"), 1)
			add("is in "+tenant.Str, user.Get("uuid"), 1)
		}
	})
	w.each(app, "/referrals", func(referral gjson.Result) { add("referral "+referral.Get("status").Str, referral.Get("userUuid"), 1) })
	w.each(app, "/referral-ledger", func(entry gjson.Result) { add("points", entry.Get("userUuid"), entry.Get("points").Int()) })
	w.each(app, "/events", func(event gjson.Result) {
		add(event.Get("type").Str, event.Get("data.userUuid"), 1)
		add(event.Get("type").Str+" in", event.Get("data.tenantUuid"), 1)
		found["all "+event.Get("type").Str]++
	})

	admitted := 0
	for _, r := range w.people {
		if r.app != app {
			continue
		}
		expect := func(what string, want int) { f.expect(what, r, want, found[what+" "+r.id]) }
		users -= found["exists "+r.id]
		expect("exists", once(!r.erased))
		expect(fmt.Sprintf("has [%q,true]", r.email), once(!r.erased))
		expect("memberships", once(!r.erased))
		expect("is in "+cmp.Or(r.joined, r.tenant), once(!r.erased))
		expect("referral qualified", once(r.referred))
		expect("points", r.rewards*reward-r.redeemed)
		f.expect("webhook user.created", r, 1, len(w.heard["user.created "+r.id]))
		f.expect("webhook user.deleted", r, once(r.erased), len(w.heard["user.deleted "+r.id]))
		f.expect("confirmation mails", r, r.confirmations, w.confirmationsTo(r.firstEmail))
		admitted += once(app == w.gated)
		if !r.isNew {
			continue
		}
		for event, want := range map[string]int{
			"user.created": 1, "user.verified": once(app != w.tidy), "user.deleted": once(r.erased), "member.added": 1,
			"user.email_changed": r.moves, "user.password_changed": r.resets, "invitation.accepted": once(r.joined != ""),
			"referral.qualified": once(r.referred), "points.redeemed": once(r.redeemed > 0),
		} {
			expect(event, want)
		}
		if r.joined == "" {
			f.expect("tenant.created", r, 1, found["tenant.created in "+r.tenant])
			f.expect("invitation.created", r, r.invitations, found["invitation.created in "+r.tenant])
		}
	}
	for _, event := range []string{"waitlist.joined", "waitlist.approved"} {
		f.expect(event, &resident{}, admitted, found["all "+event])
	}
	f.expect("users whose sign-up got no 201", &resident{}, 0, users)
}

// confirmationsTo counts a mail that came again under the same id once.
func (w *town) confirmationsTo(address string) int {
	ids := map[string]bool{}
	for _, mail := range w.mail.To(address) {
		if strings.Contains(mail.Link, "/confirm/") {
			ids[mail.Header("Message-ID")] = true
		}
	}
	return len(ids)
}

// auditRepeats requires a send that was cut off for each mail that came again, and the same link in it.
func (w *town) auditRepeats(f *findings, rig *testkit.Rig) {
	erased := map[string]bool{}
	for _, r := range w.people {
		erased[r.email] = r.erased
	}
	for mailbox := range w.mailboxes.Range {
		copies, to := map[string][]string{}, mailbox.(string)
		for _, mail := range w.mail.To(to) {
			job, _, _ := strings.Cut(strings.TrimPrefix(mail.Header("Message-ID"), "<"), "@")
			copies[job] = append(copies[job], mail.Link)
		}
		for job, links := range copies {
			if len(links) == 1 {
				continue
			}
			history := rig.Gangway("jobs", "show", job, "--json")
			cutOff := cutOffSends(gjson.Get(history, "errors").Raw)
			if erased[to] { // their errors have gone with them
				cutOff = int(gjson.Get(history, "attempts").Int())
			}
			repeats := len(links) - 1
			f.Repeated += repeats
			if unexplained := max(repeats-cutOff, 0) + len(slices.Compact(links)) - 1; unexplained > 0 {
				f.Unexplained += unexplained
				f.t.Errorf("a mail came %d times: %s", repeats+1, history)
			}
		}
	}
}
