package importer

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// Invitations invites the addresses of a table to one tenant.
type Invitations struct {
	UseCase *onboarding.Invitations
	App     *store.App
	Tenant  uuid.UUID
	Inviter *uuid.UUID
	// Role and Language are for the rows that name none, and may be empty.
	Role     store.Role
	Language string
	Options  Options
	Watcher  Watcher
}

// InvitationReport is the result.
type InvitationReport struct {
	Invited int `json:"invited"`
	Report
}

// Import commits each invitation with its mail, and leaves alone whoever has been invited before.
func (v Invitations) Import(ctx context.Context, path string) (InvitationReport, error) {
	report := InvitationReport{Report: newReport(v.Watcher)}
	v.Options.Format = tableFormat
	in, err := openInput(path, invitationColumns, v.Options)
	if err != nil {
		return report, err
	}
	defer in.file.Close()
	seen, err := newScratch()
	if err != nil {
		return report, err
	}
	defer seen.file.Close()
	if err := checkMapped([]*input{in}, v.Options.Map); err != nil {
		return report, err
	}
	s, err := in.survey(ctx, &report.Report, func(*row) error { return nil })
	if err != nil {
		return report, err
	}
	v.Watcher.Begin(s.rows)
	err = in.each(func(r *row) error {
		v.Watcher.Advance()
		return cmp.Or(v.invite(ctx, r, seen, &report), seen.err)
	})
	return report, err
}

func (v Invitations) invite(ctx context.Context, r *row, seen *scratch, report *InvitationReport) error {
	if r.Fault == nil && records.IsNothing(r.text(email)) {
		report.skip(skipNoAddress, 1)
		return nil
	}
	invite := onboarding.InviteInput{
		Tenant: v.Tenant, Email: read(r, email, parseEmail), Role: cmp.Or(read(r, role, parseRole), v.Role), Locale: cmp.Or(read(r, language, parseLanguage), v.Language),
		Inviter: v.Inviter, ByApp: true, OnlyFirst: true, DryRun: v.Options.DryRun,
	}
	if r.problems != nil {
		report.refuse(r.place(), r.problems)
		return nil
	} else if report.skipIfRepeated(seen, invite.Email.Key, r.place()) {
		return nil
	}
	switch _, err := v.UseCase.Invite(ctx, &onboarding.Request{App: v.App}, invite); {
	case err == nil:
		report.Invited++
	case errors.Is(err, store.ErrAlreadyMember), errors.Is(err, store.ErrInvitedBefore):
		report.skip(skipReason(problem.In(err)[0].Reason), 1)
	case problem.In(err).Has("email"): // a gate
		r.refuse(email, err)
		report.refuse(r.place(), r.problems)
		return nil
	default:
		return err
	}
	seen.noteAddress(invite.Email.Key, r.place())
	return nil
}

// parseRole also takes the words that people use for the two roles.
func parseRole(text string) (store.Role, error) {
	switch strings.ToLower(text) {
	case "member":
		return store.RoleUser, nil
	case "administrator":
		return store.RoleAdmin, nil
	}
	return onboarding.ParseRole(text)
}
