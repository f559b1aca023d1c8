package store

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gangway/gangway/internal/problem"
)

// ErrNotFound means that there is no such record, or that it is another app's.
var ErrNotFound = errors.New("not found")

// Refusals that callers tell apart.
var (
	ErrTaken               = problem.New("taken", "This address is already registered.").On("email")
	ErrIdempotencyMismatch = problem.New("idempotency_mismatch", "This key was used for another request.").On("Idempotency-Key")
	ErrLastAdmin           = problem.New("last_admin", "A tenant's last admin cannot be removed or demoted. Appoint another first.")
	ErrUserDisabled        = problem.New("user_disabled", "This account is disabled.")
	ErrAlreadyConfirmed    = problem.New("already_confirmed", "This account is already confirmed.")
	ErrAskSupport          = problem.New("ask_support", "Only the app can do this for this account. Ask its support.")
	ErrLinkUnknown         = problem.New("link_not_found", "This link is unknown. Ask for a new one.")
	ErrLinkExpired         = problem.New("link_expired", "This link has expired or was used. Ask for a new one.")
	ErrInvitationNotFound  = problem.New("invitation_not_found", "There is no open invitation of this tenant to this address.")
	ErrInvitationExpired   = problem.New("invitation_expired", "The invitation has expired. Ask for a new one.")
	ErrInvitationUsed      = problem.New("invitation_used", "The invitation was already accepted.")
	ErrCredentials         = problem.New("invalid_credentials", "The address or the password is wrong.")
)

// ObsoleteError says why a job has nothing left to do.
type ObsoleteError string

func (e ObsoleteError) Error() string { return string(e) }

const errUserErased = ObsoleteError("the user was erased")

// Unavailable reports whether err means that PostgreSQL is away or too busy, so
// that the same call may work later.
func Unavailable(err error) bool {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		// Connection errors, rollbacks, lack of resources, shutdowns, a read-only server, and a transaction that idled too long.
		for _, class := range []string{"08", "40", "53", "57", "25006", "25P03"} {
			if strings.HasPrefix(pgErr.Code, class) {
				return true
			}
		}
		return false
	}
	_, network := errors.AsType[net.Error](err)
	return network || errors.Is(err, ErrReadOnly) || pgconn.SafeToRetry(err) || errors.Is(err, context.Canceled) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
}

func violates(err error, constraint string) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && strings.HasPrefix(pgErr.Code, "23") && pgErr.ConstraintName == constraint
}

func deadlocked(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == "40P01"
}

// missingAs replaces ErrNotFound with an error that means more to the caller.
func missingAs(err, replacement error) error {
	if errors.Is(err, ErrNotFound) {
		return replacement
	}
	return err
}
