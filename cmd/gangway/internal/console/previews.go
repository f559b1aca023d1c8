package console

import (
	"cmp"
	"io"
	"slices"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// previewPolicy lets a mail keep its inline styles, and do nothing else.
const previewPolicy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'; sandbox"

// sample is a mail with made-up facts.
type sample struct {
	Kind  letter.Kind
	Name  string
	facts letter.Facts
}

func samples(app *store.App) []sample {
	const link, other = "https://example.com/link", "Noor Haddad"
	confirm, invite, reset := app.ConfirmationLifetime.Duration(), app.InvitationLifetime.Duration(), app.ResetLifetime.Duration()
	confirmation := letter.Facts{Link: link, Lifetime: confirm}
	if app.ConfirmWith != appconf.ConfirmWithLink {
		confirmation.Code, confirmation.CodeLifetime = "123456", min(store.ConfirmCodeLifetime, confirm)
	}
	if app.ConfirmWith == appconf.ConfirmWithCode {
		confirmation.Link = ""
	}
	referral := letter.Facts{Referrer: other, Code: "ref_example", Unsubscribe: link + "/unsubscribe"}
	if app.ReferralURL != nil || app.AppURL != nil {
		referral.Link = link
	}
	reward := letter.Facts{Points: app.ReferralReward, Link: app.HomeURL()}
	if app.ReferralHold > 0 {
		reward.HeldUntil = time.Now().Add(app.ReferralHold.Duration())
	}
	return []sample{
		{letter.Confirmation, mailNames[tasks.ConfirmationMail], confirmation},
		{letter.Reminder, mailNames[tasks.ReminderMail], letter.Facts{Link: link, Lifetime: confirm}},
		{letter.Reset, mailNames[tasks.ResetMail], letter.Facts{Link: link, Lifetime: reset}},
		{letter.FirstPassword, "Link to a first password", letter.Facts{Link: link, Lifetime: reset}},
		{letter.Changed, mailNames[tasks.PasswordChangedMail], letter.Facts{}},
		{letter.EmailChange, mailNames[tasks.EmailChangeMail], letter.Facts{Link: link, Lifetime: confirm}},
		{letter.EmailChanged, mailNames[tasks.EmailChangedMail], letter.Facts{Link: link, Lifetime: store.UndoLifetime, NewEmail: "new@example.com"}},
		{letter.HasAccount, mailNames[tasks.HasAccountMail], letter.Facts{Link: app.HomeURL()}},
		{letter.Invitation, mailNames[tasks.InvitationMail], letter.Facts{
			Link: link, Lifetime: invite, Tenant: "Design team", Role: string(store.RoleUser), Inviter: other, Unsubscribe: referral.Unsubscribe,
		}},
		{letter.Referral, mailNames[tasks.ReferralMail], referral},
		{letter.Reward, mailNames[tasks.RewardMail], reward},
		{letter.Waitlist, mailNames[tasks.WaitlistMail], letter.Facts{}},
		{letter.Admission, mailNames[tasks.AdmissionMail], letter.Facts{Link: link, Lifetime: invite}},
	}
}

type preview struct {
	letter.Letter
	Kind      letter.Kind
	Samples   []sample
	Languages []*i18n.Language
}

func (s *console) writePreview(c *call, kind letter.Kind) (p preview, err error) {
	p = preview{Kind: kind, Samples: samples(c.app), Languages: s.Catalog.Languages()}
	chosen := slices.IndexFunc(p.Samples, func(s sample) bool { return s.Kind == kind })
	if chosen < 0 {
		return p, store.ErrNotFound
	}
	facts, settings := p.Samples[chosen].facts, c.app.Settings
	facts.Kind, facts.To, facts.Locale = kind, "mira@example.com", fields.Or(c.query, "language", account.ParseLocale, settings.DefaultLanguage)
	settings.LogoURL = nil // it lies on another host
	p.Letter, err = s.Letters.Write(&settings, facts)
	return p, err
}

func (s *console) showMails(c *call) error {
	p, err := s.writePreview(c, cmp.Or(letter.Kind(c.query.String("kind")), letter.Confirmation))
	if err != nil {
		return err
	}
	return show(c, "mails", "Mails", p)
}

func (s *console) showMailBody(c *call) error {
	p, err := s.writePreview(c, letter.Kind(c.r.PathValue("kind")))
	if err == nil {
		c.w.Header().Set("Content-Security-Policy", previewPolicy)
		c.w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = io.WriteString(c.w, p.HTML) // this fails only if the client has gone
	}
	return err
}
