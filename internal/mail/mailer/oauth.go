package mailer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// OAuth says how to get the access tokens of a login by XOAUTH2.
type OAuth struct {
	TokenURL, ClientID, ClientSecret, Scope string
	RefreshToken                            string // empty for the client credentials grant
}

const (
	// usualLifetime is taken for a token whose answer names none.
	usualLifetime = time.Hour
	// tokenPause follows a failed request, so that waiting mails do not each ask in turn.
	tokenPause = time.Second
)

// tokens keeps one access token fresh.
type tokens struct {
	mu      sync.Mutex
	oauth   OAuth
	current accessToken
	askAt   time.Time
	failure error // of the last request
}

type accessToken struct {
	text    string
	expires time.Time
}

// get renews the token when three quarters of its life have passed. While that fails, the old one serves until it expires.
func (t *tokens) get(ctx context.Context, timeout time.Duration) (accessToken, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !time.Now().Before(t.askAt) {
		t.renew(ctx, timeout)
	}
	if time.Now().Before(t.current.expires) {
		return t.current, nil
	}
	return accessToken{}, cmp.Or(t.failure, errors.New("the token service gives tokens that have expired"))
}

func (t *tokens) renew(ctx context.Context, timeout time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	token, err := t.oauth.ask(ctx)
	if t.failure = withoutBody(err); err != nil {
		t.askAt = time.Now().Add(tokenPause)
		return
	}
	if t.oauth.RefreshToken != "" { // a service may replace it at each use
		t.oauth.RefreshToken = cmp.Or(token.RefreshToken, t.oauth.RefreshToken)
	}
	t.current = accessToken{token.AccessToken, cmp.Or(token.Expiry, time.Now().Add(usualLifetime))}
	t.askAt = time.Now().Add(time.Until(t.current.expires) * 3 / 4)
}

// forget is for a token that the mail server has refused, which may have been revoked.
func (t *tokens) forget(refused accessToken) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.current == refused {
		t.current, t.askAt = accessToken{}, time.Time{}
	}
}

func (o OAuth) ask(ctx context.Context) (*oauth2.Token, error) {
	// Microsoft and Google both take the secret in the form. Left to find that out, the library would send each failed request twice.
	const style = oauth2.AuthStyleInParams
	if o.RefreshToken == "" {
		return (&clientcredentials.Config{ClientID: o.ClientID, ClientSecret: o.ClientSecret, TokenURL: o.TokenURL, Scopes: strings.Fields(o.Scope), AuthStyle: style}).Token(ctx)
	}
	client := oauth2.Config{ClientID: o.ClientID, ClientSecret: o.ClientSecret, Endpoint: oauth2.Endpoint{TokenURL: o.TokenURL, AuthStyle: style}}
	return client.TokenSource(ctx, &oauth2.Token{RefreshToken: o.RefreshToken}).Token()
}

// withoutBody keeps what the service has answered out of the log, except for OAuth's own fields. It may repeat our secrets.
func withoutBody(err error) error {
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return errors.New(strings.TrimSpace(fmt.Sprintf("the token service answered %d %.50s %.200s", refusal.Response.StatusCode, refusal.ErrorCode, refusal.ErrorDescription)))
	}
	return err
}
