package importer

import (
	"strings"
	"time"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/problem"
)

// disabled reports whether any of the ways to write a ban says so.
func (r *row) disabled() bool {
	banned, end := read(r, isDisabled, r.in.parseFlag), read(r, banExpires, r.in.parseBanEnd)
	if until := read(r, bannedUntil, r.in.parseBanEnd); until.After(time.Now()) {
		banned, end = true, until
	} else if !end.IsZero() && end.Before(time.Now()) {
		banned = false
	}
	if inactive := !records.IsNothing(r.text(isActive)) && !read(r, isActive, records.ParseBool); inactive || r.hasBannedStatus() {
		return true
	}
	if meantForGood := end.IsZero() || end.After(time.Now().AddDate(10, 0, 0)); banned && !meantForGood {
		r.warn("A ban or lockout had an end. Here the user stays disabled until you enable them.")
	}
	return banned
}

func (r *row) hasBannedStatus() bool {
	switch strings.ToLower(r.text(status)) {
	case "banned", "blocked", "disabled", "suspended", "inactive", "deactivated":
		return true
	case "", "active", "enabled":
	default:
		r.warn("A status is not understood, so the user is enabled. To disable users, give them a column such as banned.")
	}
	return false
}

// parseBanEnd refuses 12/31/99, which is how a spreadsheet shows the year 9999 of a ban for good.
func (in *input) parseBanEnd(text string) (time.Time, error) {
	end, err := in.parseMoment(text)
	if err == nil && !end.IsZero() && end.Year() < 2000 && !strings.Contains(text, end.Format("2006")) {
		err = problem.New("ambiguous", "A ban that ended before 2000 may be one for good with a short year. Write all four digits, or leave the cell empty.")
	}
	return end, err
}
