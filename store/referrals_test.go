package store_test

import (
	"errors"
	"flag"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

func init() { // the command line can still choose others
	_, _, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "40"), flag.Set("rapid.steps", "100")
}

// books is the model, and the app that must agree with it.
type books struct {
	model
	app    *testkit.App
	id     uuid.UUID
	claims []store.Job // earlier claims, to be replayed
	seen   map[string]bool
}

func (b *books) pick(t *rapid.T, fits func(*person) bool) *person {
	fitting := slices.DeleteFunc(slices.Clone(b.people), func(p *person) bool { return !fits(p) })
	if len(fitting) == 0 {
		t.Skip("nobody fits")
	}
	return fitting[rapid.IntRange(0, len(fitting)-1).Draw(t, "person")]
}

func alive(p *person) bool { return !p.erased }

func (b *books) configure(t *rapid.T) {
	app, err := b.app.Store.Apps.Update(t.Context(), b.id, func(app *store.App) error {
		app.ReferralReward, app.RefereeReward = rapid.SampledFrom([]int{5, 0, 2}).Draw(t, "reward"), rapid.SampledFrom([]int{3, 0}).Draw(t, "referee")
		app.ReferralQualifiesOn = rapid.SampledFrom([]string{"confirmation", "event"}).Draw(t, "on")
		app.ReferralHold = rapid.SampledFrom([]appconf.Seconds{0, 3600}).Draw(t, "hold")
		app.ReferralCap = rapid.SampledFrom([]*int{nil, new(1), new(0), new(2)}).Draw(t, "cap")
		return nil
	})
	require.NoError(t, err)
	b.settings = app.Settings
}

func (b *books) signUp(t *rapid.T) {
	address := rapid.SampledFrom([]string{"a", "b", "c", "d", "a+1", "b+1", "b+2", "c+1", "e"}).Draw(t, "name") + "@example.com"
	if slices.ContainsFunc(b.people, func(p *person) bool { return p.Email == address && !p.erased }) {
		t.Skip("the address is taken")
	}
	p := &person{mailbox: address[:1], redeemed: map[string]int{}}
	var code *string
	if slices.ContainsFunc(b.people, alive) {
		p.referrer = b.pick(t, alive)
		code = new(strings.ToUpper(p.referrer.ReferralCode))
	}
	p.User = signUp(t, b.app, address, code)
	b.people = append(b.people, p)
}

func (b *books) confirm(t *rapid.T) {
	p := b.pick(t, alive)
	_, token, err := b.app.Store.Links.Issue(t.Context(), store.Job{UUID: uuid.New(), UserUUID: &p.UUID}, store.Confirm, time.Hour)
	require.NoError(t, err)
	if _, err = b.app.Store.Links.Confirm(t.Context(), token, ""); !p.disabled {
		require.NoError(t, err)
		p.confirmed = true
	}
}

func (b *books) report(t *rapid.T) {
	p := b.pick(t, alive)
	referral, err := b.app.Store.Referrals.Report(t.Context(), p.UUID)
	require.NoError(t, err)
	require.Equal(t, p.referrer != nil, referral != nil)
	b.model.report(p)
}

func (b *books) redeem(t *rapid.T) {
	p := b.pick(t, func(p *person) bool { return alive(p) && len(p.entries) > 0 })
	points, reference := rapid.IntRange(1, 4).Draw(t, "points"), rapid.SampledFrom([]string{"x", "y", "z"}).Draw(t, "reference")
	_, err := b.app.Store.Referrals.Redeem(t.Context(), p.UUID, points, reference)
	b.requireRefusal(t, b.model.redeem(p, points, reference), err)
}

func (b *books) reverse(t *rapid.T) {
	anyStatus := rapid.Bool().Draw(t, "any status")
	p := b.pick(t, func(p *person) bool { return p.status == store.ReferralQualified || anyStatus && p.status != "" })
	_, err := b.app.Store.Referrals.Reverse(t.Context(), b.id, p.referral, "refund")
	b.requireRefusal(t, b.model.reverse(p), err)
}

func (b *books) requireRefusal(t *rapid.T, reason string, err error) {
	if b.seen[reason] = true; reason == "" {
		require.NoError(t, err)
	} else {
		require.ErrorIs(t, err, problem.Problem{Reason: reason})
	}
}

// endHolds moves the clock, for which the table's owner must turn the ledger's trigger off.
func (b *books) endHolds(t *rapid.T) {
	if !slices.ContainsFunc(b.people, func(p *person) bool { return p.held }) {
		t.Skip("nothing is held")
	}
	b.app.SQL(`BEGIN; ALTER TABLE referral_ledger DISABLE TRIGGER append_only;
		UPDATE referral_ledger SET available_at = now() WHERE available_at > now() AND app_id = $1;
		UPDATE referrals SET held_until = now() WHERE held_until > now() AND app_id = $1;
		ALTER TABLE referral_ledger ENABLE TRIGGER append_only; COMMIT`, b.app.ID)
	for range 2 {
		_, err := b.app.Store.Referrals.AnnounceReleases(t.Context())
		require.NoError(t, err)
	}
	b.model.endHolds()
}

func (b *books) erase(t *rapid.T) {
	p := b.pick(t, alive)
	require.NoError(t, b.app.Store.Users.Erase(t.Context(), p.AppUUID, p.UUID))
	b.model.erase(p)
}

func (b *books) toggle(t *rapid.T) {
	p := b.pick(t, alive)
	p.disabled = !p.disabled
	_, err := b.app.Store.Users.Update(t.Context(), p.AppUUID, p.UUID, func(edit *store.UserEdit) error { edit.IsDisabled = p.disabled; return nil })
	require.NoError(t, err)
}

// runTask runs any referral task of the app, whether or not it is its turn or has run before.
func (b *books) runTask(t *rapid.T) {
	all, err := b.app.Store.Jobs.Latest(t.Context(), store.JobFilter{App: b.id}, 1000)
	require.NoError(t, err)
	all = slices.DeleteFunc(all, func(job store.JobStatus) bool { return job.Kind.Queue() != tasks.QueueAccounts })
	if len(all) == 0 {
		t.Skip("there is no task")
	}
	if pending := slices.DeleteFunc(slices.Clone(all), func(job store.JobStatus) bool { return job.State != store.JobPending }); len(pending) > 0 && rapid.Bool().Draw(t, "pending") {
		all = pending
	}
	chosen := all[rapid.IntRange(0, len(all)-1).Draw(t, "task")]
	if chosen.State == store.JobDone && rapid.Bool().Draw(t, "forget that it ran") {
		b.app.SQL("UPDATE jobs SET state = 'pending' WHERE id = $1", chosen.UUID.String())
	}
	job, err := b.app.Store.Jobs.Claim(t.Context(), tasks.Payload{Job: chosen.UUID}, time.Hour)
	if errors.Is(err, store.ErrNotFound) {
		return
	}
	require.NoError(t, err)
	p := b.person(*job.UserUUID)
	err = b.app.Store.Referrals.Settle(t.Context(), job)
	require.Equal(t, p.erased, err != nil, err)
	b.claims = append(b.claims, job)

	b.settle(p)
}

func (b *books) replayClaim(t *rapid.T) {
	if len(b.claims) == 0 {
		t.Skip("no task has run")
	}
	require.Error(t, b.app.Store.Referrals.Settle(t.Context(), b.claims[rapid.IntRange(0, len(b.claims)-1).Draw(t, "claim")]))
}

func (b *books) check(t *rapid.T) {
	for _, p := range b.people {
		balance, err := b.app.Store.Referrals.Balance(t.Context(), p.UUID)
		require.NoError(t, err)
		require.Equal(t, b.balance(p), balance)
		b.seen["negative"] = b.seen["negative"] || balance.Points < 0
	}
	types := slices.DeleteFunc(store.EventTypes(), func(e store.EventType) bool {
		return !strings.HasPrefix(string(e), "referral.") && e != store.PointsRedeemed
	})
	events, err := b.app.Store.Events.List(t.Context(), store.EventFilter{App: b.id, Types: types}, store.Page{Limit: 1000, SkipTotal: true})
	require.NoError(t, err)
	var written []string
	for _, event := range events.Items {
		if event.Type == store.ReferralWasCreated {
			b.person(*event.Data.UserUUID).referral = *event.Data.ReferralUUID
		}
		written = append(written, string(event.Type)+event.Data.Reason)
		b.seen[string(event.Type)], b.seen[event.Data.Reason] = true, true
	}
	require.Equal(t, b.events, written)
}

func TestTheBooksAgreeWithASimpleModel(t *testing.T) {
	rig, seen := testkit.New(t, testkit.Options{}), map[string]bool{}
	rapid.Check(t, func(t *rapid.T) {
		b := &books{app: rig.NewApp(), model: model{rewarded: map[string]bool{}}, seen: seen}
		b.id = uuid.MustParse(b.app.ID)
		b.configure(t)
		t.Repeat(map[string]func(*rapid.T){ // an action under two names is twice as likely
			"sign up": b.signUp, "sign up too": b.signUp, "confirm": b.confirm, "confirm too": b.confirm, "confirm more": b.confirm,
			"run": b.runTask, "run too": b.runTask, "run more": b.runTask, "replay": b.replayClaim, "report": b.report, "report too": b.report,
			"redeem": b.redeem, "redeem too": b.redeem, "reverse": b.reverse, "time passes": b.endHolds,
			"settings": b.configure, "erase": b.erase, "toggle": b.toggle, "": b.check,
		})
	})
	for outcome := range strings.FieldsSeq(`referral.qualified referral.released referral.reversed points.redeemed negative insufficient_points reference_mismatch
		referral_rejected self_referral referrer_disabled referrer_erased already_rewarded user_erased cap_reached`) {
		require.True(t, seen[outcome], "the runs must reach every outcome, also %s", outcome)
	}
}
