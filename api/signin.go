package api

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

type codeView struct {
	NextAction nextAction `json:"nextAction"`
}

type nextAction struct {
	Action string `json:"action"`
	Method string `json:"method"`
	URL    string `json:"url"`
}

func (s *server) signIn(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	input := onboarding.SignInInput{Email: fields.Required(in, "email", account.ParseEmail), Password: in.String("password"), Binding: readBinding(in)}
	input.Binding.Challenge = readChallenge(in)
	code, err := s.uses.SignIn.Run(c.Ctx, c.CallerWith(in), input)
	if err != nil {
		return err
	}
	next := nextAction{Action: "httpRequest", Method: http.MethodGet, URL: redirectWith(c.App(), input.Binding, code)}
	return sendOne(c, http.StatusCreated, "codes", codeView{next}, nil)
}

func readBinding(in *fields.Reader) store.CodeBinding {
	return store.CodeBinding{RedirectURI: fields.Required(in, "redirectUri", verbatim), State: fields.Or(in, "state", verbatim, "")}
}

// readChallenge takes PKCE's fields in this route's camel case, and in RFC 7636's spelling, which OAuth libraries use.
func readChallenge(in *fields.Reader) (first string) {
	for _, names := range []struct{ challenge, method string }{{"codeChallenge", "codeChallengeMethod"}, {"code_challenge", "code_challenge_method"}} {
		challenge, method := in.String(names.challenge), in.String(names.method)
		if challenge+method != "" && !token.IsChallenge(challenge) {
			in.Fail(names.challenge, problem.New("invalid", "Send the SHA-256 of the verifier in base64url, without padding."))
		}
		if method != "" && method != "S256" {
			in.Fail(names.method, problem.New("invalid", "Only S256 is supported."))
		}
		first = cmp.Or(first, challenge)
	}
	return first
}

// verbatim checks a value that the client wants back exactly as it sent it.
func verbatim(s string) (string, error) {
	_, err := account.Line(2000)("." + s + ".") // the dots keep Line from trimming the ends before it checks them
	return s, err
}

func redirectWith(app *store.App, binding store.CodeBinding, code string) string {
	return appconf.WithQuery(binding.RedirectURI, url.Values{
		"code": {code}, "state": {binding.State}, "client_id": {app.UUID.String()}, "redirect_uri": {binding.RedirectURI},
		"service": {"email"}, "grant_type": {"authorization_code"},
	})
}
