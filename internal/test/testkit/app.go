package testkit

import (
	"net/url"

	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/store"
)

// What the helpers sign up and in with.
const (
	Password    = "seven herons at dawn"
	RedirectURL = "https://app.example.com/callback"
)

// App is a client of one app.
type App struct {
	*Rig
	ID   string
	Keys store.APIKeys
}

// NewApp creates an app named Harbour.
func (r *Rig) NewApp() *App {
	app, keys := store.App{UUID: account.NewID()}, store.NewAPIKeys()
	app.Settings = appconf.Defaults(app.UUID)
	app.Name, app.RedirectURLs = "Harbour", []string{RedirectURL}
	require.NoError(r.T, r.Store.Apps.Create(r.T.Context(), app, keys))
	return &App{Rig: r, ID: app.UUID.String(), Keys: keys}
}

// KeyHeaders returns the headers of a keyed request.
func (a *App) KeyHeaders(key, kind string) []string {
	return []string{"x-client-id", a.ID, "x-api-key", key, "x-api-key-type", kind}
}

// Keyed calls a route under the app with its write key.
func (a *App) Keyed(method, path string, body any) Answer {
	a.T.Helper()
	return a.Do(method, "/api/v1/apps/"+a.ID+path, body, a.KeyHeaders(a.Keys.Write, "write")...)
}

// Get reads a route under the app, which must answer 200.
func (a *App) Get(path string) Answer {
	a.T.Helper()
	return a.Keyed("GET", path, nil).Is(200)
}

// Set changes the app's settings.
func (a *App) Set(settings J) {
	a.T.Helper()
	a.Keyed("PUT", "", settings).Is(200)
}

// Public calls a public route, and names the app in the body.
func (a *App) Public(method, path string, body J, headers ...string) Answer {
	a.T.Helper()
	return a.Do(method, "/api/v1"+path, J{"appUuid": a.ID}.With(body), headers...)
}

// Form returns a valid sign-up.
func (a *App) Form(email string) J {
	return J{
		"appUuid": a.ID, "email": email, "password": Password, "passwordConfirmation": Password,
		"acceptedTermsAndConditions": true, "acceptedDataPrivacy": true,
	}
}

// SignUp sends a valid sign-up with some fields on top.
func (a *App) SignUp(email string, fields ...J) Answer {
	a.T.Helper()
	return a.Public("POST", "/users?language=en", a.Form(email).With(fields...))
}

// SignUpTo signs up to an invitation.
func (a *App) SignUpTo(tenant, email string, fields ...J) Answer {
	a.T.Helper()
	return a.Public("POST", "/users?language=en&type=invitation&invitationTenantUuid="+tenant, a.Form(email).With(fields...))
}

// Confirm uses the link in an address's nth mail.
func (a *App) Confirm(email string, n int) Answer {
	a.T.Helper()
	return a.Public("PUT", "/user-confirm-hashes/"+a.Mail.Await(email, n).Token(), nil)
}

// NewUser signs up and confirms, and returns the user.
func (a *App) NewUser(email string, fields ...J) Answer {
	a.T.Helper()
	earlier := len(a.Mail.To(email))
	a.SignUp(email, fields...).Is(201)
	return a.Confirm(email, earlier+1).Is(200)
}

// NewTenant returns a new tenant's id.
func (a *App) NewTenant(name string) string {
	a.T.Helper()
	return a.Keyed("POST", "/tenants", J{"name": name}).Is(201).Item("uuid")
}

// Invite invites an address, waits for the mail, and returns the invitation's id and token.
func (a *App) Invite(tenant, email string, fields ...J) (id, token string) {
	a.T.Helper()
	earlier := len(a.Mail.To(email))
	id = a.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": email}.With(fields...)).Is(201).Item("uuid")
	return id, a.Mail.Await(email, earlier+1).Token()
}

// Members returns the addresses of a tenant's members, once all jobs have ended.
func (a *App) Members(tenant string) []string {
	a.T.Helper()
	a.Settle()
	return a.Get("/tenants/" + tenant + "/members").Column("email")
}

// Code asks for a sign-in code.
func (a *App) Code(email string, fields ...J) Answer {
	a.T.Helper()
	return a.Public("POST", "/codes", J{"email": email, "password": Password, "state": "s", "redirectUri": RedirectURL}.With(fields...))
}

// Redeem trades the code of a sign-in for tokens.
func (a *App) Redeem(code Answer, fields ...J) Answer {
	a.T.Helper()
	next, err := url.Parse(code.Is(201).Item("nextAction.url"))
	require.NoError(a.T, err)
	body := J{}
	for name := range next.Query() {
		body[name] = next.Query().Get(name)
	}
	return a.Do("POST", "/api/v1/tokens", body.With(fields...))
}

// SignIn returns a user's tokens.
func (a *App) SignIn(email string, fields ...J) Answer {
	a.T.Helper()
	return a.Redeem(a.Code(email, fields...)).Is(201)
}

// Refresh trades the refresh token in tokens.
func (a *App) Refresh(tokens Answer) Answer {
	a.T.Helper()
	return a.Do("POST", "/api/v1/tokens", J{"client_id": a.ID, "refresh_token": tokens.Item("refreshToken")})
}

// As calls a bearer route with the access token in tokens.
func (a *App) As(tokens Answer, method, path string, body any) Answer {
	a.T.Helper()
	return a.Do(method, "/api/v1"+path, body, "Authorization", "Bearer "+tokens.Item("accessToken"))
}
