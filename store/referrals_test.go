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

	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

func init() { // the command line can still choose others
	_, _, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "40"), flag.Set("rapid.steps", "60")
}

// person is a user as the model has them.
type person struct {
	store.User
	mailbox                     string
	referrer                    *person
	confirmed, erased, disabled bool
	status                      store.ReferralStatus // "" until a task has run
}

// books is the model, and the app that must agree with it.
type books struct {
	app      *testkit.App
	people   []*person
	rewarded map[string]bool
	claims   []store.Job // earlier claims, to be replayed
}

func (b *books) living(t *rapid.T) *person {
	living := slices.DeleteFunc(slices.Clone(b.people), func(p *person) bool { return p.erased })
	if len(living) == 0 {
		t.Skip("nobody has signed up")
	}
	return living[rapid.IntRange(0, len(living)-1).Draw(t, "person")]
}

func (b *books) signUp(t *rapid.T) {
	address := rapid.SampledFrom([]string{"a", "a+1", "b", "b+1", "b+2", "b+3", "c"}).Draw(t, "name") + "@example.com"
	if slices.ContainsFunc(b.people, func(p *person) bool { return p.Email == address && !p.erased }) {
		t.Skip("the address is taken")
	}
	p := &person{mailbox: address[:1]}
	var code *string
	if slices.ContainsFunc(b.people, func(p *person) bool { return !p.erased }) {
		p.referrer = b.living(t)
		code = new(strings.ToUpper(p.referrer.ReferralCode))
	}
	p.User = signUp(t, b.app, address, code)
	b.people = append(b.people, p)
}

func (b *books) confirm(t *rapid.T) {
	p := b.living(t)
	_, token, err := b.app.Store.Links.Issue(t.Context(), store.Job{UUID: uuid.New(), UserUUID: &p.UUID}, store.Confirm, time.Hour)
	require.NoError(t, err)
	if _, err = b.app.Store.Links.Confirm(t.Context(), token, ""); !p.disabled {
		require.NoError(t, err)
		p.confirmed = true
	}
}

func (b *books) erase(t *rapid.T) {
	p := b.living(t)
	require.NoError(t, b.app.Store.Users.Erase(t.Context(), p.AppUUID, p.UUID))
	b.settle(p)
	if p.erased = true; p.status == store.ReferralPending {
		p.status = store.ReferralRejected
	}
}

func (b *books) toggle(t *rapid.T) {
	p := b.living(t)
	p.disabled = !p.disabled
	_, err := b.app.Store.Users.Update(t.Context(), p.AppUUID, p.UUID, func(edit *store.UserEdit) error { edit.IsDisabled = p.disabled; return nil })
	require.NoError(t, err)
}

// runTask runs any referral task of the app, whether or not it is its turn or has run before.
func (b *books) runTask(t *rapid.T) {
	all, err := b.app.Store.Jobs.Latest(t.Context(), store.JobFilter{App: uuid.MustParse(b.app.ID)}, 1000)
	require.NoError(t, err)
	all = slices.DeleteFunc(all, func(job store.JobStatus) bool { return job.Kind.Queue() != tasks.QueueAccounts })
	if len(all) == 0 {
		t.Skip("there is no task")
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
	p := b.people[slices.IndexFunc(b.people, func(p *person) bool { return p.UUID == *job.UserUUID })]
	err = b.app.Store.Referrals.Settle(t.Context(), job)
	require.Equal(t, p.erased, err != nil, err)
	b.claims = append(b.claims, job)

	b.settle(p)
}

func (b *books) settle(p *person) {
	switch {
	case p.referrer == nil || p.erased || p.status == store.ReferralQualified || p.status == store.ReferralRejected:
	case p.referrer.erased || p.referrer.disabled || p.referrer.mailbox == p.mailbox || p.confirmed && b.rewarded[p.mailbox]:
		p.status = store.ReferralRejected
	case p.confirmed:
		p.status, b.rewarded[p.mailbox] = store.ReferralQualified, true
	default:
		p.status = store.ReferralPending
	}
}

func (b *books) replayClaim(t *rapid.T) {
	if len(b.claims) == 0 {
		t.Skip("no task has run")
	}
	require.Error(t, b.app.Store.Referrals.Settle(t.Context(), b.claims[rapid.IntRange(0, len(b.claims)-1).Draw(t, "claim")]))
}

func (b *books) check(t *rapid.T) {
	for _, referrer := range b.people {
		count := map[store.ReferralStatus]int{}
		for _, p := range b.people {
			if p.referrer == referrer {
				count[p.status]++
			}
		}
		qualified := count[store.ReferralQualified]
		balance, err := b.app.Store.Referrals.Balance(t.Context(), referrer.UUID)
		require.NoError(t, err)
		require.Equal(t, store.Balance{Pending: count[store.ReferralPending], Qualified: qualified, Rejected: count[store.ReferralRejected], Points: qualified}, balance)
	}
	ledger, err := b.app.Store.Referrals.Ledger(t.Context(), uuid.MustParse(b.app.ID), uuid.Nil, store.Page{})
	require.NoError(t, err)
	require.Equal(t, len(b.rewarded), *ledger.Total)
}

func TestTheBooksAgreeWithASimpleModel(t *testing.T) {
	rig := testkit.New(t, testkit.Options{})
	rapid.Check(t, func(t *rapid.T) {
		b := &books{app: rig.NewApp(), rewarded: map[string]bool{}}
		t.Repeat(map[string]func(*rapid.T){ // an action under two names is twice as likely
			"sign up": b.signUp, "sign up too": b.signUp, "confirm": b.confirm, "confirm too": b.confirm, "run": b.runTask, "run too": b.runTask,
			"run more": b.runTask, "erase": b.erase, "toggle": b.toggle, "replay": b.replayClaim, "": b.check,
		})
	})
	require.Subset(t, rig.SQL("SELECT DISTINCT coalesce(reason, status) FROM referrals"),
		[]string{"pending", "qualified", "self_referral", "referrer_disabled", "referrer_erased", "already_rewarded", "user_erased"}, "the runs must reach every outcome")
}
