package store_test

import (
	"slices"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/store"
)

// person is a user as the model has them, together with the referral that brought them.
type person struct {
	store.User
	mailbox                     string
	confirmed, erased, disabled bool
	entries                     []entry
	redeemed                    map[string]int // by reference

	referrer                    *person
	referral                    uuid.UUID
	status                      store.ReferralStatus // "" until it is recorded
	reported, needsReport, held bool
}

type entry struct {
	points int
	cause  *person // whose referral it belongs to; nil for a redemption
}

// model is the rules of the referral books, without a database.
type model struct {
	settings appconf.Settings
	people   []*person
	rewarded map[string]bool // by mailbox
	events   []string
}

func (m *model) person(id uuid.UUID) *person {
	return m.people[slices.IndexFunc(m.people, func(p *person) bool { return p.UUID == id })]
}

func (m *model) become(p *person, status store.ReferralStatus, event string) {
	p.status, m.events = status, append(m.events, "referral."+event)
}

func (m *model) record(p *person) {
	if p.referrer != nil && p.status == "" {
		m.become(p, store.ReferralPending, "created")
	}
}

func (m *model) settle(p *person) {
	if m.record(p); p.status != store.ReferralPending {
		return
	}
	reject := func(reason string) { m.become(p, store.ReferralRejected, "rejected"+reason) }
	switch {
	case p.referrer.erased:
		reject("referrer_erased")
	case p.referrer.mailbox == p.mailbox:
		reject("self_referral")
	case p.referrer.disabled:
		reject("referrer_disabled")
	case !p.confirmed:
	case (p.needsReport || m.settings.ReferralQualifiesOn == "event") && !p.reported:
		p.needsReport = true
	case m.settings.ReferralCap != nil && m.balance(p.referrer).Qualified >= *m.settings.ReferralCap:
		reject("cap_reached")
	case m.rewarded[p.mailbox]:
		reject("already_rewarded")
	default:
		m.become(p, store.ReferralQualified, "qualified")
		m.rewarded[p.mailbox], p.held = true, m.settings.ReferralHold > 0
		p.referrer.entries = append(p.referrer.entries, entry{m.settings.ReferralReward, p})
		p.entries = append(p.entries, entry{m.settings.RefereeReward, p})
	}
}

func (m *model) report(p *person) {
	if m.record(p); p.referrer != nil && !p.reported {
		p.reported, m.events = true, append(m.events, "referral.reported")
	}
}

func (m *model) erase(p *person) {
	m.settle(p)
	if p.erased = true; p.status == store.ReferralPending {
		m.become(p, store.ReferralRejected, "rejecteduser_erased")
	}
}

func (m *model) endHolds() {
	for _, p := range m.people {
		if p.held && p.status == store.ReferralQualified {
			m.events = append(m.events, "referral.released")
		}
		p.held = false
	}
}

func (m *model) redeem(p *person, points int, reference string) (refusal string) {
	switch before := p.redeemed[reference]; {
	case before == points:
	case before != 0:
		return "reference_mismatch"
	case m.balance(p).Available < points:
		return "insufficient_points"
	default:
		p.redeemed[reference], p.entries, m.events = points, append(p.entries, entry{points: -points}), append(m.events, "points.redeemed")
	}
	return ""
}

func (m *model) reverse(p *person) (refusal string) {
	if p.status == store.ReferralRejected {
		return "referral_rejected"
	}
	if p.status != store.ReferralReversed {
		m.become(p, store.ReferralReversed, "reversed")
	}
	return ""
}

// balance leaves a reversed referral's rewards out, where the books must add entries.
func (m *model) balance(p *person) store.Balance {
	count := map[store.ReferralStatus]int{}
	for _, other := range m.people {
		if other.referrer == p {
			count[other.status]++
		}
	}
	balance := store.Balance{
		Pending: count[store.ReferralPending], Qualified: count[store.ReferralQualified], Rejected: count[store.ReferralRejected], Reversed: count[store.ReferralReversed],
	}
	for _, e := range p.entries {
		switch {
		case e.cause != nil && e.cause.status == store.ReferralReversed:
		case e.cause != nil && e.cause.held:
			balance.Held += e.points
		default:
			balance.Available += e.points
		}
	}
	balance.Points = balance.Held + balance.Available
	return balance
}
