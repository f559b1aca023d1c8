package mailer

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wneessen/go-mail/smtp"
)

// logIn prefers PLAIN and LOGIN, because servers offer other mechanisms that
// then fail for the account at hand.
func (c *conn) logIn(s Server) error {
	_, list := c.client.Extension("AUTH")
	offered := strings.Fields(strings.ToUpper(list))
	switch unencrypted := s.Security == Plaintext; {
	case len(offered) == 0:
		return errors.New("the server takes no login here: leave the user and password out")
	case s.OAuth != nil && !slices.Contains(offered, "XOAUTH2"):
		return fmt.Errorf("the server offers no XOAUTH2, only %q", list)
	case s.OAuth != nil:
		return c.client.Auth(smtp.XOAuth2Auth(s.User, c.token.text))
	case slices.Contains(offered, "PLAIN"):
		return c.client.Auth(smtp.PlainAuth("", s.User, s.Password, s.Host, unencrypted))
	case slices.Contains(offered, "LOGIN"):
		return c.client.Auth(smtp.LoginAuth(s.User, s.Password, s.Host, unencrypted))
	case slices.Contains(offered, "SCRAM-SHA-256"):
		return c.client.Auth(smtp.ScramSHA256Auth(s.User, s.Password))
	case slices.Contains(offered, "CRAM-MD5"):
		return c.client.Auth(smtp.CRAMMD5Auth(s.User, s.Password))
	}
	return fmt.Errorf("the server offers no login that we know, only %q", list)
}
