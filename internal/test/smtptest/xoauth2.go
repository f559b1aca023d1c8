package smtptest

import (
	"regexp"

	"github.com/emersion/go-smtp"
)

var xoauth2Response = regexp.MustCompile("^user=([^\x01]+)\x01auth=Bearer ([^\x01]+)\x01\x01$")

// xoauth2Server refuses as Google's does: with a challenge that holds the cause, to which the client must answer.
type xoauth2Server struct {
	session *session
	refused bool
}

func (x *xoauth2Server) Next(response []byte) (challenge []byte, done bool, err error) {
	if x.refused {
		return nil, true, smtp.ErrAuthFailed
	}
	options, given := x.session.server.options, xoauth2Response.FindStringSubmatch(string(response))
	if x.session.loggedIn = given != nil && given[1] == options.User && options.TakesToken(given[2]); x.session.loggedIn {
		return nil, true, nil
	}
	x.refused = true
	return []byte(`{"status":"401","schemes":"bearer"}`), false, nil
}
