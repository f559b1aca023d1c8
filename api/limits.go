package api

import (
	"net/netip"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/ratelimit"
	"github.com/gangway/gangway/store"
)

var (
	signUpsPerClient = ratelimit.Rule{Name: "sign-up", Limit: 60, Window: time.Minute}
	signInsPerClient = ratelimit.Rule{Name: "sign-in", Limit: 60, Window: time.Minute}
	// linksPerClient covers asking for a link, and using one with a password.
	linksPerClient = ratelimit.Rule{Name: "link", Limit: 60, Window: time.Minute}
	// mailsPerRecipient counts the mails that anybody can cause.
	mailsPerRecipient = ratelimit.Rule{Name: "recipient", Limit: 5, Window: time.Hour}
	// mailsBesideSignUp is the same count with a place kept for the sign-up's own mail, which is not entered in it.
	mailsBesideSignUp = ratelimit.Rule{Name: mailsPerRecipient.Name, Limit: mailsPerRecipient.Limit - 1, Window: mailsPerRecipient.Window}
	// invitationsPerRecipient keeps two of the five free, or inviting someone could block their password reset.
	invitationsPerRecipient = ratelimit.Rule{Name: "invitee", Limit: 3, Window: time.Hour}
	// invitationsPerAdmin exists because each sign-up makes a tenant admin.
	invitationsPerAdmin = ratelimit.Rule{Name: "invitation", Limit: 100, Window: time.Hour}
)

// admit bounds the requests that wait for a hash, and with them memory and latency.
// The body comes first, so that slow clients hold no places.
func (s *server) admit(c *call) error {
	if _, err := c.content(); err != nil {
		return err
	}
	select {
	case s.admitted <- struct{}{}:
		c.release = func() { <-s.admitted }
		return nil
	default:
		return codeUnavailable.because("busy", "Too many requests are waiting. Try again.").after(2 * time.Second)
	}
}

// limitClient counts the request for its client address, unless it has a key of its app.
func (s *server) limitClient(rule ratelimit.Rule) step {
	return func(c *call) error {
		if key := c.GetHeader(headerKey); key != "" && c.app != nil {
			if valid, _ := c.app.Grants(key); valid {
				return nil
			}
		}
		return tooMany("client_limit", s.limiter.Take(c.ctx, rule, c.client()))
	}
}

// client names an IPv6 client by its /64, all of which one subscriber can use.
func (c *call) client() string {
	ip, _ := netip.ParseAddr(c.ClientIP())
	if ip = ip.Unmap(); ip.Is6() {
		return netip.PrefixFrom(ip, 64).Masked().String()
	}
	return ip.String()
}

// addressIn keeps counts apart by app, so that traffic in one cannot lock anyone out of another.
func addressIn(app uuid.UUID, emailKey string) string { return app.String() + " " + emailKey }

// mayMail counts a mail that anybody can ask for.
func (s *server) mayMail(c *call, user store.Account) bool {
	rule := mailsPerRecipient
	if time.Since(user.CreatedAt) < rule.Window {
		rule = mailsBesideSignUp
	}
	return s.limiter.Take(c.ctx, rule, addressIn(user.AppUUID, user.EmailKey)) == 0
}

// limitInvitee counts a mail that one user sends to another address, which may just have signed up.
func (s *server) limitInvitee(c *call, emailKey string) error {
	whom := addressIn(c.app.UUID, emailKey)
	wait := s.limiter.Take(c.ctx, invitationsPerRecipient, whom)
	if wait == 0 {
		wait = s.limiter.Take(c.ctx, mailsBesideSignUp, whom)
	}
	return tooMany("recipient_limit", wait)
}

// tooMany turns a limiter's wait into a refusal, or into nil.
func tooMany(reason string, wait time.Duration) error {
	if wait == 0 {
		return nil
	}
	return codeTooMany.because(reason, "There were too many of these requests. Retry-After says when to try again.").after(wait)
}
