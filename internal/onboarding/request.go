package onboarding

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// ErrAppDisabled means that an operator has turned the app off.
var ErrAppDisabled = errors.New("the app is disabled")

// ForbiddenError is a call that the signed-in user may not make.
type ForbiddenError struct{ Reason, Detail string }

func (e ForbiddenError) Error() string { return e.Detail }

// Request is what a door knows about one call, apart from the use case's own input.
type Request struct {
	App       *store.App // nil if the caller named no app that exists
	Client    netip.Addr
	UserAgent string
	APIKey    string // a key of the app lifts the limits per client
	// Problems holds the fields that the door could not read. A use case adds the problems that
	// its rules find, and then refuses the call with all of them, so that one correction is enough.
	Problems problem.List

	counted []string // the limits per client that have counted this request
}

// Settings returns the app's settings. Without an app it returns the defaults,
// so that the rest of the input can still be checked.
func (r *Request) Settings() *appconf.Settings {
	if r.App == nil {
		return new(appconf.Defaults(uuid.Nil))
	}
	return &r.App.Settings
}

// CheckAppEnabled returns ErrAppDisabled or nil.
func (r *Request) CheckAppEnabled() error {
	if r.App != nil && r.App.IsDisabled {
		return ErrAppDisabled
	}
	return nil
}

// checkSelfService guards what users may do to their address and their tenants only if the app allows it.
func (r *Request) checkSelfService() error {
	if !r.Settings().SelfService {
		return ForbiddenError{"self_service_off", "This app does not let users do this themselves. Its setting selfService does."}
	}
	return nil
}

// refusal returns why the call cannot go on. If it returns nil, App is set.
func (r *Request) refusal() error {
	err := cmp.Or(r.CheckAppEnabled(), r.Problems.Err())
	if err == nil && r.App == nil {
		return problem.Required.On("appUuid")
	}
	return err
}

func (r *Request) hasAppKey() bool {
	if r.App == nil || r.APIKey == "" {
		return false
	}
	valid, _ := r.App.Grants(r.APIKey)
	return valid
}

func (r *Request) network() string { return account.Network(r.Client) }

// countOnce reports whether the named limit sees this request for the first time.
func (r *Request) countOnce(limit string) bool {
	if slices.Contains(r.counted, limit) {
		return false
	}
	r.counted = append(r.counted, limit)
	return true
}
