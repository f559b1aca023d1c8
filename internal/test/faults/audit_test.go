package faults

import (
	"fmt"
	"strings"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/testkit"
)

// report is what became of the sign-ups that got a 201.
type report struct {
	Lost        int // users, mails, confirmations, memberships and credits that are missing
	Doubled     int // memberships, credits and distinct confirmation mails beyond the first
	Repeated    int // mails that arrived again
	Unexplained int // repeats without a send that was cut off, or with another link
	Stuck       int // jobs that are pending, running or failed
}

// audit waits for the work to end, and then looks only at the API, the mail server and `gangway jobs`.
func (f *fleet) audit(within time.Duration) (r report) {
	testkit.Within(within, f.quiet)
	for _, p := range f.accepted {
		if readsLate(p.email) {
			f.confirm(p.email)
		}
	}
	stats := gjson.Parse(f.Gangway("jobs", "stats", "--json"))
	r.Stuck = int(stats.Get("pending").Int() + stats.Get("running").Int() + stats.Get("failed").Int())

	users := f.count("/users", "uuid", "[uuid,emailVerified]")
	members := f.count("/tenants/"+f.tenant+"/members", "userUuid", "userUuid")
	qualified := f.count("/referrals", "uuid", "[userUuid,status]")
	expect := func(wanted bool, found int) {
		if wanted && found == 0 {
			r.Lost++
		} else if found > 1 || !wanted && found > 0 {
			r.Doubled++
		}
	}
	referred := 0
	for _, p := range f.accepted {
		expect(true, users[fmt.Sprintf("[%q,true]", p.id)])
		expect(p.invited, members[p.id])
		expect(p.referred, qualified[fmt.Sprintf(`[%q,"qualified"]`, p.id)])
		expect(true, f.auditMail(p, &r))
		if p.referred {
			referred++
		}
	}
	credits := f.count("/referral-ledger", "uuid", "referrerUuid")[f.referrer]
	r.Lost, r.Doubled = r.Lost+max(referred-credits, 0), r.Doubled+max(credits-referred, 0)+max(len(users)-len(f.accepted), 0)
	return r
}

// count reads a whole list, and counts the values of a field.
func (f *fleet) count(path, key, field string) map[string]int {
	counts := map[string]int{}
	for after := ""; ; {
		page, _ := f.insist("GET", "/apps/"+f.ID+path+"?limit=100&total=false&after="+after, nil, f.KeyHeaders(f.Keys.Read, "read")...)
		keys := page.Is(200).Column(key)
		if len(keys) == 0 {
			return counts
		}
		for _, value := range page.Column(field) {
			counts[value]++
		}
		after = keys[len(keys)-1]
	}
}

// auditMail returns how many distinct confirmation mails a person has.
func (f *fleet) auditMail(p person, r *report) (confirmations int) {
	links, repeats := map[string]string{}, 0
	for _, mail := range f.Mail.To(p.email) {
		id := mail.Header("Message-ID")
		if first, seen := links[id]; seen {
			if repeats++; first != mail.Link {
				r.Unexplained++
			}
		} else if strings.Contains(mail.Link, "/confirm/") {
			confirmations++
		}
		links[id] = mail.Link
	}
	if repeats > 0 {
		cutOff := cutOffSends(f.Get("/users/" + p.id + "/export").Item("jobs.#.errors"))
		r.Repeated, r.Unexplained = r.Repeated+repeats, r.Unexplained+max(repeats-cutOff, 0)
	}
	return confirmations
}

// cutOffSends counts the errors after which a mail may have arrived.
func cutOffSends(errors string) int {
	return strings.Count(errors, "the worker died or stalled") + strings.Count(errors, "smtp message")
}

// kept requires that all work is done, once, within 30 seconds.
func (f *fleet) kept() {
	f.t.Helper()
	require.Equal(f.t, report{}, f.audit(30*time.Second))
}

// keptWithRepeats is kept for faults that cut sends off.
func (f *fleet) keptWithRepeats(within time.Duration) report {
	f.t.Helper()
	r := f.audit(within)
	assert.Equal(f.t, report{Repeated: r.Repeated}, r)
	return r
}
