package mailer_test

import (
	"errors"
	"net/mail"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/mail/mailer"
	"github.com/gangway/gangway/internal/test/smtptest"
)

func withFallback(t *testing.T) (primary, fallback *smtptest.Server, failover *mailer.Failover, send func() (mailer.Receipt, error)) {
	primary, fallback = smtptest.Start(t, smtptest.Options{}), smtptest.Start(t, smtptest.Options{})
	failover = mailer.NewFailover(mailer.Options{
		Server: primary.Target(), Fallback: fallback.Target(), From: &mail.Address{Address: "hello@gangway.test"}, Hello: "id.example.com", Timeout: 10 * time.Second,
	})
	for _, route := range failover.Routes {
		t.Cleanup(route.Close)
	}
	return primary, fallback, failover, func() (mailer.Receipt, error) {
		return failover.Send(t.Context(), mailer.Message{ID: account.NewID(), To: account.Email{Wire: mira}})
	}
}

func TestOnlyTroubleOfTheServerSendsAMailToTheFallback(t *testing.T) {
	for _, c := range []struct {
		step      smtptest.Step
		code      int
		text      string
		fallsBack bool
	}{
		{smtptest.Hello, 421, "4.3.2 Shutting down", true},
		{smtptest.Sender, 451, "4.3.0 Try again", true},
		{smtptest.Recipient, 450, "4.7.1 Sending limit reached", true},
		{smtptest.Recipient, 550, "5.4.5 Daily user sending quota exceeded", true},
		{smtptest.Recipient, 451, "4.3.0 Temporary lookup failure", true},
		{smtptest.Recipient, 550, "Your mailbox has reached its sending limit", true},
		{smtptest.Recipient, 552, "Mailbox full", false},
		{smtptest.Data, 554, "Account suspended", true},
		{smtptest.Recipient, 550, "5.1.1 No such user", false},
		{smtptest.Recipient, 552, "5.2.2 Over quota", false},
		{smtptest.Recipient, 452, "Mailbox quota exceeded", false},
		{smtptest.Recipient, 450, "4.7.1 Greylisted, come back later", false},
	} {
		primary, fallback, failover, send := withFallback(t)
		primary.Refuse(c.step, c.code, c.text)

		receipt, err := send()

		assert.Equal(t, []bool{c.fallsBack, c.fallsBack, c.fallsBack}, []bool{err == nil, fallback.Total() == 1, failover.Routes[0].IsAvoided()}, c.text)
		if c.fallsBack {
			assert.Equal(t, mailer.Receipt{Role: mailer.Fallback, Address: fallback.Target().Address(), Reply: "250 2.0.0 OK: queued"}, receipt)
		}
	}
}

func TestAMailThatMayHaveArrivedIsNotSentOnAtOnce(t *testing.T) {
	primary, fallback, _, send := withFallback(t)
	primary.Follow(func(e smtptest.Event) error {
		if e.Step == smtptest.Stored {
			e.Cut()
		}
		return nil
	})

	_, err := send()

	require.Error(t, err)
	assert.Equal(t, []int{1, 0}, []int{primary.Total(), fallback.Total()})
}

func TestAnAvoidedServerIsStillTriedIfTheOtherFails(t *testing.T) {
	primary, fallback, _, send := withFallback(t)
	mend := primary.Refuse(smtptest.Sender, 550, "Quota of "+mira+" exceeded")
	fallback.Down()
	_, err := send()
	require.ErrorContains(t, err, "(fallback server), after smtp MAIL FROM: 550 Quota")
	var failure *mailer.Error
	require.ErrorAs(t, err, &failure)
	assert.NotContains(t, failure.Redacted(), mira)

	fallback.Up()
	require.Eventually(t, func() bool { _, err := send(); return err == nil }, time.Minute, 50*time.Millisecond)
	mend()
	fallback.Down()

	receipt, err := send()
	require.NoError(t, err)
	assert.Equal(t, mailer.Primary, receipt.Role)
}

func TestAnAddressBeyondASCIIFailsOnlyIfNoServerCanTakeIt(t *testing.T) {
	modern, old := smtptest.Start(t, smtptest.Options{}), smtptest.Start(t, smtptest.Options{NoUTF8: true})
	send := func(first, second *smtptest.Server) mailer.Class {
		failover := mailer.NewFailover(mailer.Options{Server: first.Target(), Fallback: second.Target(), From: &mail.Address{Address: mira}, Hello: "id.example.com", Timeout: time.Minute})
		_, err := failover.Send(t.Context(), mailer.Message{ID: account.NewID(), To: account.Email{Wire: "jörg@example.com"}})
		if failure, ok := errors.AsType[*mailer.Error](err); ok {
			return failure.Class
		}
		require.NoError(t, err)
		return ""
	}

	assert.Empty(t, send(old, modern))
	assert.Equal(t, mailer.ClassRecipient, send(old, old))
	modern.Down()
	assert.Equal(t, []mailer.Class{mailer.ClassConnection, mailer.ClassConnection}, []mailer.Class{send(modern, old), send(old, modern)})
}
