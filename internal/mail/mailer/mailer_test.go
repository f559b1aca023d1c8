package mailer_test

import (
	"crypto/x509"
	"errors"
	"net/mail"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/mail/mailer"
	"github.com/gangway/gangway/internal/test/smtptest"
)

const mira = "mira@example.com"

func client(t *testing.T, server *smtptest.Server, changes ...func(*mailer.Options)) *mailer.Mailer {
	options := mailer.Options{Server: server.Target(), From: &mail.Address{Address: "hello@gangway.test"}, Hello: "id.example.com", Timeout: 10 * time.Second}
	if pem, err := os.ReadFile(server.CAFile); err == nil {
		options.RootCAs = x509.NewCertPool()
		options.RootCAs.AppendCertsFromPEM(pem)
	}
	for _, change := range changes {
		change(&options)
	}
	m := mailer.New(options)
	t.Cleanup(m.Close)
	return m
}

// send returns the class of the failure, or "".
func send(t *testing.T, m *mailer.Mailer, to string) mailer.Class {
	email, err := account.ParseEmail(to)
	require.NoError(t, err)
	err = m.Send(t.Context(), mailer.Message{ID: account.NewID(), To: email, Letter: letter.Letter{Language: "en", Subject: "Hi", Text: "Hi", HTML: "<p>Hi"}})
	if failure, ok := errors.AsType[*mailer.Error](err); ok {
		assert.NotContains(t, failure.Redacted(), "@example")
		return failure.Class
	}
	require.NoError(t, err)
	return ""
}

func TestEncryptionAndLogin(t *testing.T) {
	for name, options := range map[string]smtptest.Options{
		"STARTTLS":        {StartTLS: true},
		"implicit TLS":    {ImplicitTLS: true},
		"only AUTH LOGIN": {StartTLS: true, Mechanisms: []string{"LOGIN"}},
	} {
		t.Run(name, func(t *testing.T) {
			options.User, options.Password = "apikey@example.com", "p@ss/w:rd#1%"
			server := smtptest.Start(t, options)

			assert.Equal(t, mailer.ClassTLS, send(t, client(t, server, func(o *mailer.Options) { o.RootCAs = nil }), mira), "an unknown authority")
			assert.Equal(t, mailer.ClassAuth, send(t, client(t, server, func(o *mailer.Options) { o.Server.Password = "wrong" }), mira))
			require.Empty(t, send(t, client(t, server), mira))
			require.Equal(t, 1, server.Total())
			assert.True(t, server.To(mira)[0].Encrypted)
			assert.Equal(t, "id.example.com", server.To(mira)[0].Hello)
		})
	}
}

func TestSTARTTLSIsNeverDropped(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{User: "u", Password: "p"})
	var logins atomic.Int64
	server.Follow(func(e smtptest.Event) error {
		if e.Step == smtptest.Login {
			logins.Add(1)
		}
		return nil
	})

	assert.Equal(t, mailer.ClassTLS, send(t, client(t, server, func(o *mailer.Options) { o.Server.Security = mailer.StartTLS }), mira))
	assert.Zero(t, server.Total())
	assert.Zero(t, logins.Load())
}

func TestParseURL(t *testing.T) {
	for url, want := range map[string]mailer.Server{
		"smtp://u:p@ss/w:rd#1@mail.test":            {Host: "mail.test", Port: "587", User: "u", Password: "p@ss/w:rd#1"},
		"smtps://u%40x:p%40ss%2Fw%3Ard%231@[::1]/":  {Host: "::1", Port: "465", Security: mailer.ImplicitTLS, User: "u@x", Password: "p@ss/w:rd#1"},
		"smtp://me@example.com:100%@mail.test:2525": {Host: "mail.test", Port: "2525", User: "me@example.com", Password: "100%"},
		"smtp://mail.test?tls=none":                 {Host: "mail.test", Port: "25", Security: mailer.Plaintext},
	} {
		server, err := mailer.ParseURL(url)
		require.NoError(t, err)
		assert.Equal(t, want, server)
	}
	for _, url := range []string{"mail.test:25", "http://mail.test", "smtp://u@mail.test", "smtp://mail.test?tls=optional", "smtps://mail.test?tls=none", "smtp://mail.test:0"} {
		_, err := mailer.ParseURL(url)
		require.Error(t, err, url)
	}
	assert.Equal(t, "[127.0.0.1]", mailer.HelloName("localhost"))
}

func TestConnectionsArePooledAndReplacedWhenTheServerDropsThem(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	m := client(t, server)
	var drop atomic.Pointer[func()]
	server.Follow(func(e smtptest.Event) error {
		drop.Store(&e.Cut)
		if e.Step == smtptest.Sender && e.Sent == 3 {
			return smtptest.Reply(421, "4.7.0 Too many messages in this session")
		}
		return nil
	})

	for range 7 {
		require.Empty(t, send(t, m, mira))
	}
	assert.EqualValues(t, 3, server.Connections.Load())

	(*drop.Load())() // as after an idle time-out
	require.Empty(t, send(t, m, mira))
	assert.EqualValues(t, 4, server.Connections.Load())
	assert.Equal(t, 8, server.Total())
}

func TestAServerThatLimitsConnectionsGetsAllMailOnThoseItAllows(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	m := client(t, server)
	require.Empty(t, send(t, m, mira))
	server.Refuse(smtptest.Hello, 421, "4.7.0 Too many connections")

	var senders sync.WaitGroup
	for range 48 {
		senders.Go(func() {
			for range 5 {
				assert.Empty(t, send(t, m, mira))
			}
		})
	}
	senders.Wait()
	assert.Less(t, server.Connections.Load(), int64(60), "each sender may try once, but not for each mail")
	assert.Nil(t, m.Trouble())
}

func TestAServerThatTurnsUsAwayAfterTheLoginIsNotHammered(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	server.Refuse(smtptest.Sender, 421, "4.3.2 Shutting down")
	m := client(t, server)
	for range 100 {
		require.Equal(t, mailer.ClassTemporary, send(t, m, mira))
	}
	assert.Less(t, server.Connections.Load(), int64(10))
}

func TestOnlyARefusalOfTheRecipientIsFinal(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	m := client(t, server)
	for _, c := range []struct {
		step smtptest.Step
		code int
		text string
		want mailer.Class
	}{
		{smtptest.Recipient, 550, "5.1.1 <mira@example.com>: User unknown in relay recipient table", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "No such user <sender@example.com>", mailer.ClassRecipient},
		{smtptest.Recipient, 553, "5.1.3 Bad address", mailer.ClassRecipient},
		{smtptest.Recipient, 451, "4.7.1 Greylisted", mailer.ClassTemporary},
		{smtptest.Recipient, 554, "5.7.1 <mira@example.com>: Relay access denied", mailer.ClassSetup},
		{smtptest.Recipient, 550, "relay not permitted", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Sender verify failed", mailer.ClassSetup},
		{smtptest.Recipient, 550, "5.7.1 No such user!", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "5.1.0 <hello@example.com>: Sender address rejected: User unknown", mailer.ClassSetup},
		{smtptest.Recipient, 550, "SMTP AUTH is required for message submission on port 587", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Daily quota exceeded", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Your IP is listed at a blocklist", mailer.ClassSetup},
		{smtptest.Recipient, 530, "Must log in first", mailer.ClassSetup},
		{smtptest.Sender, 550, "5.1.1 Unknown sender", mailer.ClassSetup},
		{smtptest.Data, 554, "Message rejected: Email address is not verified", mailer.ClassSetup},
		{smtptest.Data, 550, "5.4.5 Daily sending quota exceeded", mailer.ClassSetup},

		// Evidence about the address, by its code or in words.
		{smtptest.Recipient, 550, "5.1.1 The account that you tried to reach does not exist. See https://help.example/auth/blocked", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "5.1.1 Empfänger unbekannt", mailer.ClassRecipient},
		{smtptest.Recipient, 556, "5.1.10 This domain has a null MX", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "sorry, nobody has that name (#5.1.1)", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "5.4.1 Recipient address rejected: Access denied. AS(201806281)", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "Mailbox <mira@example.com> does not exist", mailer.ClassRecipient},
		{smtptest.Recipient, 501, "Bad recipient address syntax", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "5.1.1 User unknown (mx1.limitless.example)", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "<mira@example.com>:User unknown", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "The email account that you tried to reach does not exist", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "Address does not exist", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "No such domain", mailer.ClassRecipient},
		{smtptest.Recipient, 501, "<mira@example.com>: malformed address", mailer.ClassRecipient},
		{smtptest.Recipient, 501, "Invalid RCPT TO address provided", mailer.ClassRecipient},
		{smtptest.Recipient, 556, "No mail for this domain", mailer.ClassRecipient},
		{smtptest.Recipient, 550, "5.1.1 <othello@gangway.test>: User unknown", mailer.ClassRecipient},
		{smtptest.Data, 550, "5.1.1 Unknown", mailer.ClassRecipient},
		{smtptest.Data, 554, "Recipient not found", mailer.ClassRecipient},

		// No such evidence.
		{smtptest.Recipient, 550, "Tageskontingent erschöpft", mailer.ClassSetup},
		{smtptest.Recipient, 550, "本日の送信上限に達しました", mailer.ClassSetup},
		{smtptest.Recipient, 550, "No", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Requested action not taken: mailbox unavailable", mailer.ClassSetup},
		{smtptest.Recipient, 553, "We will not send for a customer who has not paid", mailer.ClassSetup},
		{smtptest.Recipient, 501, "5.5.4 Invalid arguments", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Host 10.5.1.1 may not send", mailer.ClassSetup},
		{smtptest.Recipient, 554, "5.7.1 <mira@example.com>: Recipient address rejected: Access denied", mailer.ClassSetup},
		{smtptest.Recipient, 550, "5.4.1 Relay Access Denied", mailer.ClassSetup},
		{smtptest.Recipient, 552, "5.2.2 No room in this mailbox", mailer.ClassTemporary},
		{smtptest.Recipient, 550, "5.2.1 This mailbox is switched off", mailer.ClassTemporary},
		{smtptest.Recipient, 450, "4.1.1 <mira@example.com>: User unknown", mailer.ClassTemporary},
		{smtptest.Data, 554, "5.2.0 The submission was not stored", mailer.ClassSetup},
		{smtptest.Data, 554, "5.2.2 Mailbox full", mailer.ClassSetup},
		{smtptest.Data, 554, "Mailbox not found", mailer.ClassSetup},

		// It looks like evidence, but is about us.
		{smtptest.Recipient, 550, "5.1.1 <hello@gangway.test>: User unknown", mailer.ClassSetup},
		{smtptest.Recipient, 550, "5.1.1 Absender unbekannt", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Verification failed\nUnknown user\nSender verify failed", mailer.ClassSetup},
		{smtptest.Recipient, 550, "5.1.8 No such address", mailer.ClassSetup},
		{smtptest.Recipient, 550, "5.7.1 Unknown user", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Invalid recipient: sandbox accounts may only mail verified addresses", mailer.ClassSetup},
		{smtptest.Recipient, 550, "5.4.1 Recipient address rejected: Service unavailable", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Sending user unknown", mailer.ClassSetup},
		{smtptest.Recipient, 550, "SASL user not found", mailer.ClassSetup},
		{smtptest.Recipient, 553, "5.1.1 From: address unknown", mailer.ClassSetup},
		{smtptest.Recipient, 550, "5.1.1 Originator address unknown", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Invalid recipient count", mailer.ClassSetup},
		{smtptest.Recipient, 550, "<hello@gangway.test> user unknown, no mail to <mira@example.com>", mailer.ClassSetup},
		{smtptest.Data, 550, "5.1.1 Sending mailbox not found", mailer.ClassSetup},
		{smtptest.Recipient, 535, "Unknown user", mailer.ClassSetup},
		{smtptest.Recipient, 550, "Too many mails to an unknown recipient today", mailer.ClassSetup},
	} {
		server.Refuse(c.step, c.code, c.text)
		assert.Equal(t, c.want, send(t, m, mira), c.text)
	}
	assert.EqualValues(t, 1, server.Connections.Load(), "a refusal does not cost the connection")
}

func TestInternationalAddresses(t *testing.T) {
	modern, old := smtptest.Start(t, smtptest.Options{}), smtptest.Start(t, smtptest.Options{NoUTF8: true})

	require.Empty(t, send(t, client(t, old), "ida@bücher.example"))
	assert.True(t, account.IsASCII(string(old.To("ida@xn--bcher-kva.example")[0].Raw)))
	assert.Equal(t, mailer.ClassRecipient, send(t, client(t, old), "jörg@example.com"))

	m := client(t, modern)
	for address, needsUTF8 := range map[string]bool{"jörg@example.com": true, "o'brien+a=b@example.com": false} {
		require.Empty(t, send(t, m, address))
		received := modern.To(address)[0]
		assert.Equal(t, needsUTF8, received.UTF8)
		assert.Equal(t, address, strings.Trim(received.Header("To"), "<>"))
	}
}

func TestTheReplyToTheFinalDotHasATimeoutOfItsOwn(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	server.Hold(smtptest.Stored)
	impatient := client(t, server, func(o *mailer.Options) { o.Timeout, o.DataTimeout = time.Hour, 200*time.Millisecond })

	assert.Equal(t, mailer.ClassConnection, send(t, impatient, mira))
}
