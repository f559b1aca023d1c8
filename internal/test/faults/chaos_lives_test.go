package faults

import (
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// life is what one or two people do. Each step waits for the effect of the last, as they would.
type life struct {
	live       func(w *town, name string)
	signUps    int64
	weight     int
	isReleased bool // the release has all of its routes
}

var lives = []life{
	{(*town).justConfirm, 1, 5, true},
	{(*town).readTheMailLate, 1, 3, true},
	{(*town).inviteAGuest, 2, 2, true},
	{(*town).referAndRedeem, 2, 2, true},
	{(*town).forgetThePassword, 1, 1, true},
	{(*town).leave, 1, 1, true},
	{(*town).move, 1, 1, false},
	{(*town).waitForAdmission, 1, 1, false},
	{(*town).needAReminder, 1, 1, false},
	{(*town).neverComeBack, 1, 1, false},
}

// nextLife starts with one of each after the upgrade, so that even a short run has all.
func (w *town) nextLife(random *rand.Rand) life {
	upgraded := w.upgraded.Load()
	if upgraded && w.begun < int64(len(lives)) {
		w.begun++
		return lives[w.begun-1]
	}
	var lots []life
	for _, l := range lives {
		if l.isReleased || upgraded {
			lots = append(lots, slices.Repeat([]life{l}, l.weight)...)
		}
	}
	return lots[random.IntN(len(lots))]
}

func address(name string) string { return name + "@example.com" }

func (w *town) signUp(app *testkit.App, name, query string, fields J) *resident {
	r := &resident{app: app, email: address(name), firstEmail: address(name), confirmations: 1, isNew: w.upgraded.Load(), referred: fields["referrer"] != nil}
	user := w.must("POST", "/users?language=en"+query, app.Form(r.email).With(fields), "Idempotency-Key", name, "x-api-key", app.Keys.Write)
	r.id, r.code, r.tenant = user.Item("uuid"), user.Item("referralCode"), user.Item("tenantsAsAdmin.0.tenant.uuid")
	w.signUps.Add(1)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.people = append(w.people, r)
	return r
}

func (w *town) confirm(r *resident) *resident {
	w.must("PUT", "/user-confirm-hashes/"+w.awaitLink(r.email, "/confirm/"), J{"appUuid": r.app.ID})
	return r
}

func (w *town) newUser(name string) *resident { return w.confirm(w.signUp(w.open, name, "", nil)) }

func (w *town) justConfirm(name string) { w.newUser(name) }

// readTheMailLate confirms only before the audit. For the others a job that wrongly ran again would find the address confirmed, and send nothing.
func (w *town) readTheMailLate(name string) { w.signUp(w.open, name, "", nil).readsLate = true }

func (w *town) confirmLateReaders() {
	for _, r := range w.people {
		if r.readsLate {
			w.start(func() { w.confirm(r) })
		}
	}
	w.lives.Wait()
}

func (w *town) inviteAGuest(name string) {
	host, name := w.newUser(name), name+"-guest"
	w.keyed(w.open, "POST", "/tenants/"+host.tenant+"/invitations", J{"email": address(name)})
	host.invitations = 1
	w.awaitLink(address(name), "/invitation/")
	w.confirm(w.signUp(w.open, name, "&invitationTenantUuid="+host.tenant, nil)).joined = host.tenant
}

func (w *town) referAndRedeem(name string) {
	referrer, name := w.newUser(name), name+"-friend"
	w.keyed(w.open, "POST", "/users/"+referrer.id+"/referral-invites", J{"email": address(name)})
	w.awaitMail(address(name), "referral", func(mail smtptest.Mail) bool { return strings.Contains(mail.Text, referrer.code) })
	w.confirm(w.signUp(w.open, name, "", J{"referrer": referrer.code}))
	if referrer.rewards = 1; referrer.isNew {
		w.awaitSubject(referrer.email, "points")
		referrer.redeemed = 4
		w.keyed(w.open, "POST", "/users/"+referrer.id+"/redemptions", J{"points": referrer.redeemed, "reference": "order"})
	}
}

func (w *town) forgetThePassword(name string) {
	const chosen = "tide and time wait"
	r := w.newUser(name)
	w.must("PUT", "/users", J{"appUuid": w.open.ID, "email": r.email})
	form := J{"appUuid": w.open.ID, "confirmHash": w.awaitLink(r.email, "/reset/"), "password": chosen, "passwordConfirmation": chosen}
	if answer, repeated := w.try("PUT", "/users", form); answer.Status != 200 && !repeated {
		w.lose("the reset link of %s does not work: %s", r.email, answer.Body)
	}
	r.resets = 1
	w.awaitSubject(r.email, "was changed")
	w.askForCode(r, chosen)
}

func (w *town) askForCode(r *resident, password string) testkit.Answer {
	return w.must("POST", "/codes", J{"appUuid": r.app.ID, "email": r.email, "password": password, "state": "s", "redirectUri": testkit.RedirectURL})
}

// signIn starts again if an answer was lost, because a code works once.
func (w *town) signIn(r *resident) (bearer []string) {
	for {
		next, _ := url.Parse(w.askForCode(r, testkit.Password).Item("nextAction.url"))
		form := J{}
		for name := range next.Query() {
			form[name] = next.Query().Get(name)
		}
		if tokens, repeated := w.try("POST", "/tokens", form); tokens.Status == 201 {
			return []string{"Authorization", "Bearer " + tokens.Item("accessToken")}
		} else if !repeated {
			w.lose("%s cannot sign in: %s", r.email, tokens.Body)
		}
	}
}

func (w *town) leave(name string) {
	r := w.newUser(name)
	if answer, repeated := w.try("DELETE", "/users/me", nil, w.signIn(r)...); answer.Status != 200 && !repeated {
		w.lose("%s cannot leave: %s", r.email, answer.Body)
	}
	r.erased = true
}

func (w *town) move(name string) {
	r, to := w.newUser(name), address(name+"-moved")
	w.must("PUT", "/users/me/email", J{"email": to, "currentPassword": testkit.Password}, w.signIn(r)...)
	w.awaitMail(to, "link that works", func(mail smtptest.Mail) bool { // a request that was sent again has replaced the first link
		answer, _ := w.try("PUT", "/email-changes/"+mail.Token(), J{"appUuid": w.open.ID})
		return answer.Status == 200
	})
	old := r.email
	r.email, r.moves = to, 1
	w.awaitLink(old, "/undo/")
}

func (w *town) waitForAdmission(name string) {
	join := J{"appUuid": w.gated.ID, "email": address(name)}
	w.must("POST", "/waitlist", join)
	w.awaitSubject(address(name), "waitlist")
	w.keyed(w.gated, "POST", "/waitlist/approvals", J{"emails": []string{address(name)}})
	w.signUp(w.gated, name, "", J{"invitationToken": w.awaitLink(address(name), "/admission/")}).confirmations = 0
	w.must("POST", "/waitlist", join)
	w.awaitSubject(address(name), "already have")
}

func (w *town) needAReminder(name string) {
	r := w.signUp(w.reminding, name, "", nil)
	r.confirmations = 2
	w.awaitSubject(r.email, "Confirm")
	w.awaitSubject(r.email, "Reminder")
	w.confirm(r)
}

func (w *town) neverComeBack(name string) {
	r := w.signUp(w.tidy, name, "", nil)
	r.erased = true
	w.awaitLink(r.email, "/confirm/")
}
