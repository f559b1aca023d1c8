// Package demo is the small app of `gangway dev`. It is an ordinary client: it knows Gangway
// only by OpenID Connect and the bearer routes, and has no screen for signing up or in.
package demo

import (
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"sync"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// The paths that the app's settings must name.
const (
	SignInPath   = "/demo/sign-in"
	CallbackPath = "/demo/callback"
)

// Options say where things are.
type Options struct{ URL, Gangway, ClientID, Inbox string }

type app struct {
	Options
	issuer   string
	sessions sync.Map // cookie → *session
}

type session struct {
	api     *http.Client // sends the access token, and refreshes it
	idToken string
}

// New returns the app's handler.
func New(options Options) http.Handler {
	a := &app{Options: options, issuer: options.Gangway + "/a/" + options.ClientID}
	mux := http.NewServeMux()
	for pattern, handle := range map[string]func(http.ResponseWriter, *http.Request) error{
		"GET /{$}": a.home, "POST /{$}": a.invite, "GET " + SignInPath: a.signIn, "GET " + CallbackPath: a.callback, "POST /demo/sign-out": a.signOut,
	} {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Cache-Control", "no-store")
			if err := handle(w, r); err != nil {
				w.WriteHeader(http.StatusBadGateway)
				_ = a.render(w, view{Problem: err.Error()}) // the reader has left
			}
		})
	}
	return http.NewCrossOriginProtection().Handler(mux)
}

func (a *app) client(ctx context.Context) (*oidc.Provider, *oauth2.Config, error) {
	provider, err := oidc.NewProvider(ctx, a.issuer)
	if err != nil {
		return nil, nil, err
	}
	scopes := []string{oidc.ScopeOpenID, "email", "profile"}
	return provider, &oauth2.Config{ClientID: a.ClientID, Endpoint: provider.Endpoint(), RedirectURL: a.URL + CallbackPath, Scopes: scopes}, nil
}

func (a *app) signIn(w http.ResponseWriter, r *http.Request) error {
	if here := "http://" + r.Host; here != a.URL {
		http.Redirect(w, r, a.URL+r.URL.RequestURI(), http.StatusSeeOther) //nolint:gosec // our own host, where the callback will need the cookie
		return nil
	}
	_, client, err := a.client(r.Context())
	if err != nil {
		return err
	}
	verifier := oauth2.GenerateVerifier()
	options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(verifier)}
	if r.URL.Query().Has("new") {
		options = append(options, oauth2.SetAuthURLParam("prompt", "create"))
	}
	setCookie(w, "demo_verifier", verifier)
	http.Redirect(w, r, client.AuthCodeURL("", options...), http.StatusSeeOther)
	return nil
}

func (a *app) callback(w http.ResponseWriter, r *http.Request) error {
	if refusal := r.FormValue("error_description"); refusal != "" {
		return errors.New(refusal)
	}
	provider, client, err := a.client(r.Context())
	if err != nil {
		return err
	}
	tokens, err := client.Exchange(r.Context(), r.FormValue("code"), oauth2.VerifierOption(cookie(r, "demo_verifier")))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok && refusal.ErrorCode == "invalid_grant" {
		http.Redirect(w, r, SignInPath, http.StatusSeeOther) // another tab has replaced the verifier; this time Gangway asks nothing
		return nil
	} else if err != nil {
		return err
	}
	idToken, _ := tokens.Extra("id_token").(string)
	if _, err := provider.Verifier(&oidc.Config{ClientID: a.ClientID}).Verify(r.Context(), idToken); err != nil {
		return err
	}
	id := rand.Text()
	a.sessions.Store(id, &session{api: client.Client(context.WithoutCancel(r.Context()), tokens), idToken: idToken})
	setCookie(w, "demo_session", id)
	http.Redirect(w, r, "/", http.StatusSeeOther)
	return nil
}

func (a *app) signOut(w http.ResponseWriter, r *http.Request) error {
	query := url.Values{}
	if s := a.session(r); s != nil {
		query.Set("id_token_hint", s.idToken)
	}
	a.sessions.Delete(cookie(r, "demo_session"))
	http.Redirect(w, r, a.issuer+"/sign-out?"+query.Encode(), http.StatusSeeOther)
	return nil
}

func (a *app) session(r *http.Request) *session {
	found, _ := a.sessions.Load(cookie(r, "demo_session"))
	s, _ := found.(*session)
	return s
}

func cookie(r *http.Request, name string) string {
	if found, err := r.Cookie(name); err == nil {
		return found.Value
	}
	return ""
}

func setCookie(w http.ResponseWriter, name, value string) {
	http.SetCookie(w, &http.Cookie{Name: name, Value: value, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}) //nolint:gosec // it runs on plain HTTP
}
