package web

import (
	"errors"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/store"
)

// Code is one row of the error table. Clients match on its name and message, so those cannot change.
type Code struct {
	Status        int
	Name, Message string
}

// The error table.
var (
	CodeUnauthorized = Code{http.StatusUnauthorized, "[E4010]", "Unauthorized Token or API key"}
	CodeKeyType      = Code{http.StatusUnauthorized, "[E4011]", "Unauthorized API key type"}
	CodeNotFound     = Code{http.StatusNotFound, "[E4040]", "Not Found"}
	CodeMethod       = Code{http.StatusMethodNotAllowed, "[E4050]", "Method Not Allowed"}

	codeInvalid     = Code{http.StatusBadRequest, "[E4000]", "Bad Request / validation error"}
	codeAppDisabled = Code{http.StatusForbidden, "[E4030]", "App Is Disabled"}
	codeForbidden   = Code{http.StatusForbidden, "[E4031]", "Forbidden"}
	codeTooMany     = Code{http.StatusTooManyRequests, "[E4290]", "Too Many Requests"}
	codeUnavailable = Code{http.StatusServiceUnavailable, "[E5030]", "Service Unavailable"}
	codeInternal    = Code{http.StatusInternalServerError, "[E0000]", "Internal Server Error"}
	// codeClientLeft reaches only logs and metrics. A 5xx there would look like our fault.
	codeClientLeft = Code{499, codeInvalid.Name, codeInvalid.Message}
)

// Refusal is an error together with the answer that it gets.
type Refusal struct {
	Code
	Problems   problem.List
	retryAfter time.Duration
}

func (r Refusal) Error() string { return r.Problems.Error() }

// Because returns a refusal with one problem.
func (c Code) Because(reason, detail string) Refusal {
	return Refusal{Code: c, Problems: problem.List{{Reason: reason, Detail: detail}}}
}

func (r Refusal) after(wait time.Duration) Refusal {
	r.retryAfter = wait
	return r
}

func (d Door) refuse(c *Call, err error) { d.Show(c, d.Explain(c, err)) }

// Explain returns the answer that an error gets, and sets its Retry-After.
func (d Door) Explain(c *Call, err error) Refusal {
	answer := d.explain(c, err)
	if len(answer.Problems) > 0 {
		c.Set(keyReason, answer.Problems[0].Reason)
	}
	if answer.retryAfter > 0 {
		c.Header("Retry-After", strconv.Itoa(int(math.Ceil(answer.retryAfter.Seconds()))))
	}
	return answer
}

// explain is the one place where errors become answers.
func (d Door) explain(c *Call, err error) Refusal {
	if known, ok := errors.AsType[Refusal](err); ok {
		return known
	}
	if limit, ok := errors.AsType[onboarding.LimitError](err); ok {
		return codeTooMany.Because(limit.Reason, "There were too many of these requests. Retry-After says when to try again.").after(limit.Wait)
	}
	if forbidden, ok := errors.AsType[onboarding.ForbiddenError](err); ok {
		return codeForbidden.Because(forbidden.Reason, forbidden.Detail)
	}
	switch problems := problem.In(err); {
	case problems != nil:
		return Refusal{Code: codeInvalid, Problems: problems}
	case errors.Is(err, onboarding.ErrAppDisabled):
		return codeAppDisabled.Because("app_disabled", "This app is disabled.")
	case errors.Is(err, onboarding.ErrBusy):
		return codeUnavailable.Because("busy", "Too many requests are waiting. Try again.").after(2 * time.Second)
	case errors.Is(err, store.ErrNotFound):
		return CodeNotFound.Because("not_found", "There is no such record.")
	case c.Request.Context().Err() != nil:
		return codeClientLeft.Because("client_left", "The client closed the connection.")
	case store.Unavailable(err):
		d.Log.WarnContext(c.Ctx, "request refused for now", "error", err, "request_id", requestid.From(c.Ctx))
		return codeUnavailable.Because("unavailable", "The service cannot do this right now. Try again.").after(2 * time.Second)
	}
	d.Log.ErrorContext(c.Ctx, "request failed", "error", err, "request_id", requestid.From(c.Ctx))
	return codeInternal.Because("internal", "The operator can look this up by the X-Request-Id header.")
}
