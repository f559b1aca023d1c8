package importer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// Users imports users into one app.
type Users struct {
	Store   *store.Store
	App     *store.App
	Catalog *i18n.Catalog
	Argon2  password.Params
	Vault   *password.Vault // nil without GANGWAY_SECRET
	Options Options
	Watcher Watcher
}

// UserReport is the result.
type UserReport struct {
	Imported int `json:"imported"`
	// Of those, so many have no password, must confirm their address, and are disabled.
	WithoutPassword int `json:"withoutPassword"`
	Unconfirmed     int `json:"unconfirmed"`
	Disabled        int `json:"disabled"`
	Report
}

// userImport is one run.
type userImport struct {
	Users
	inputs      []*input
	surveys     []survey
	rows, parts int
	// These are set if a row could not be read in a file of users, and in one of parts.
	userUnread, partUnread bool
	scratch                *scratch
	hasher                 *password.Hasher
	report                 UserReport
}

// Import reads all files before it writes anything, so that a fault of a whole file changes nothing.
// After any other error the report says what has gone in.
func (u Users) Import(ctx context.Context, paths []string) (_ UserReport, err error) {
	run := &userImport{Users: u, hasher: password.NewHasher(u.Argon2, 1, u.Vault), report: UserReport{Report: newReport(u.Watcher)}}
	if run.scratch, err = newScratch(); err != nil {
		return run.report, err
	}
	defer run.scratch.file.Close()
	for _, path := range paths {
		in, err := openInput(path, userColumns, u.Options)
		if err != nil {
			return run.report, err
		}
		defer in.file.Close()
		run.inputs = append(run.inputs, in)
	}
	if err := checkMapped(run.inputs, u.Options.Map); err != nil {
		return run.report, err
	}
	if err := run.survey(ctx); err != nil {
		return run.report, err
	}
	u.Watcher.Begin(run.rows)
	err = run.write(ctx, run.eachUser)
	return run.report, err
}

func (u *userImport) survey(ctx context.Context) error {
	for _, in := range u.inputs {
		s, err := in.survey(ctx, &u.report.Report, func(r *row) error {
			if u.Vault == nil && password.HoldsSecret(r.hashText()) {
				return password.ErrNoVault
			}
			return u.scratch.keepPart(r)
		})
		if err != nil {
			return err
		}
		// A second run would not add the passwords, so this is no mere warning.
		if in.lacksFirebaseProject && !in.layout.leavesOut(passwordHash) {
			return fmt.Errorf("%s: Firebase's hashes need the project's hash parameters. Save them from its console, and pass --firebase-config FILE", in.file.Name)
		}
		u.surveys = append(u.surveys, s)
		u.rows, u.parts = u.rows+s.rows, u.parts+s.parts
		if s.unreadable > 0 {
			u.partUnread, u.userUnread = u.partUnread || s.parts > 0, u.userUnread || s.parts == 0 || s.rows > s.unreadable
		}
	}
	for i, in := range u.inputs {
		if s := u.surveys[i]; in.source.hashesApart != "" && s.rows > 0 && s.withHash+u.parts == 0 {
			u.report.warn("There are no passwords here, and a later run would add none: "+in.source.hashesApart+".", Place{File: in.file.Name})
		}
	}
	if u.rows == 0 && u.parts > 0 && !slices.ContainsFunc(u.inputs, func(in *input) bool { return in.source.name == auth0Format }) {
		return errors.New("these rows only complete users: name the file with the users too")
	}
	return nil
}

// eachUser visits the users' rows, joined with their parts, and then the parts that are users by themselves.
func (u *userImport) eachUser(visit func(*row) error) error {
	for i, in := range u.inputs {
		if u.surveys[i].rows > 0 {
			if err := in.each(func(r *row) error { return u.visitUser(r, visit) }); err != nil {
				return err
			}
		}
	}
	for i, in := range u.inputs {
		if u.surveys[i].parts > 0 && in.source.hashesApart != "" {
			if err := in.each(func(r *row) error { return u.visitLoneHash(r, visit) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// A user whose other half may be in an unreadable row must wait, since a later run would not add that half.
var errHalfUnread = problem.New("incomplete", "The rest of this user may be in an unreadable row. Mend or remove that, and run this again.")

func (u *userImport) visitUser(r *row, visit func(*row) error) error {
	if r.partOf != nil {
		return nil
	}
	if u.parts > 0 && r.Fault == nil {
		joined, err := u.scratch.join(r)
		if err != nil {
			return err
		}
		provider, _, namesProvider := strings.Cut(strings.Join(r.ids(), " "), "|")
		if isSocial := namesProvider && provider != "auth0"; !joined && !isSocial && u.partUnread {
			r.refuse(externalID, errHalfUnread)
		}
	}
	u.Watcher.Advance()
	return visit(r)
}

// visitLoneHash makes a user of a hash that has joined nobody, if it has an address, as Auth0's do.
func (u *userImport) visitLoneHash(r *row, visit func(*row) error) error {
	if len(r.partOf) == 0 || u.scratch.wasJoined(r) {
		return nil
	} else if !r.has(email) {
		u.report.warn("This hash belongs to no user in these files.", r.place())
		return nil
	}
	if r.warn("This hash has no profile, so nothing more is known of the user, such as a ban."); u.userUnread {
		r.refuse(externalID, errHalfUnread)
	}
	return visit(r)
}
