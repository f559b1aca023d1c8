package api

import (
	"errors"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/store"
)

// code is one row of the error table. Clients match on its words.
type code struct {
	status        int
	name, message string
}

var (
	codeInvalid      = code{http.StatusBadRequest, "[E4000]", "Bad Request / validation error"}
	codeUnauthorized = code{http.StatusUnauthorized, "[E4010]", "Unauthorized Token or API key"}
	codeKeyType      = code{http.StatusUnauthorized, "[E4011]", "Unauthorized API key type"}
	codeAppDisabled  = code{http.StatusForbidden, "[E4030]", "App Is Disabled"}
	codeForbidden    = code{http.StatusForbidden, "[E4031]", "Forbidden"}
	codeNotFound     = code{http.StatusNotFound, "[E4040]", "Not Found"}
	codeMethod       = code{http.StatusMethodNotAllowed, "[E4050]", "Method Not Allowed"}
	codeTooMany      = code{http.StatusTooManyRequests, "[E4290]", "Too Many Requests"}
	codeUnavailable  = code{http.StatusServiceUnavailable, "[E5030]", "Service Unavailable"}
	codeInternal     = code{http.StatusInternalServerError, "[E0000]", "Internal Server Error"}
	// codeClientLeft reaches only logs and metrics, where it must not pass for our fault.
	codeClientLeft = code{499, codeInvalid.name, codeInvalid.message}
)

// refusal is an error that knows its answer.
type refusal struct {
	code
	problems   problem.List
	retryAfter time.Duration
}

func (r refusal) Error() string { return r.problems.Error() }

func (c code) because(reason, detail string) refusal {
	return refusal{code: c, problems: problem.List{{Reason: reason, Detail: detail}}}
}

func (r refusal) after(wait time.Duration) refusal {
	r.retryAfter = wait
	return r
}

var (
	errNoRoute     = codeNotFound.because("route_not_found", "There is no such route. GET /api/v1/openapi.yaml lists them.")
	errMethod      = codeMethod.because("method_not_allowed", "This route takes other methods. The Allow header lists them.")
	errAppDisabled = codeAppDisabled.because("app_disabled", "This app is disabled.")
)

// explain is the one place where errors become answers.
func (s *server) explain(c *call, err error) refusal {
	answer, known := errors.AsType[refusal](err)
	switch problems := problem.In(err); {
	case known:
	case problems != nil:
		answer = refusal{code: codeInvalid, problems: problems}
	case errors.Is(err, store.ErrNotFound):
		answer = codeNotFound.because("not_found", "There is no such record.")
	case c.Request.Context().Err() != nil:
		answer = codeClientLeft.because("client_left", "The client closed the connection.")
	case store.Unavailable(err):
		s.log.Warn("request refused for now", "error", err, "request_id", requestid.From(c.ctx))
		answer = codeUnavailable.because("unavailable", "The service cannot do this right now. Try again.").after(2 * time.Second)
	default:
		s.log.Error("request failed", "error", err, "request_id", requestid.From(c.ctx))
		answer = codeInternal.because("internal", "The operator can look this up by the X-Request-Id header.")
	}
	if answer.retryAfter > 0 {
		c.Header("Retry-After", strconv.Itoa(int(math.Ceil(answer.retryAfter.Seconds()))))
	}
	return answer
}

// onField ties a refusal by the store to the field that the client sent it in.
func onField(err error, field string) error {
	if p, ok := errors.AsType[problem.Problem](err); ok && p.Field == "" {
		return p.On(field)
	}
	return err
}
