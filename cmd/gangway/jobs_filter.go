package main

import (
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

var jobStates = []store.JobState{store.JobPending, store.JobRunning, store.JobDone, store.JobFailed, store.JobCancelled}

// addJobFilter adds the flags that select jobs, and returns what reads them.
func addJobFilter(cmd *cobra.Command) func() (store.JobFilter, error) {
	flags := cmd.Flags()
	flags.String("kind", "", "a kind of job, such as mail:confirmation")
	flags.String("app", "", "an app's id")
	flags.String("user", "", "a user's id or address")
	flags.String("email", "", "an address: its user's jobs, and invitations to it")
	flags.String("since", "", "ended, or else created, since: 2h, 3d, 2026-01-31 or 2026-01-31T09:00:00Z")
	flags.String("until", "", "like --since, but before")
	complete(cmd, "kind", tasks.Kinds())
	return func() (store.JobFilter, error) {
		values := url.Values{}
		flags.Visit(func(flag *pflag.Flag) {
			if flag.Name == "user" && strings.Contains(flag.Value.String(), "@") {
				values.Add("--email", flag.Value.String())
			} else {
				values.Add("--"+flag.Name, flag.Value.String())
			}
		})
		in := fields.FromValues(values)
		filter := store.JobFilter{
			Kind:     fields.Or(in, "--kind", account.OneOf(tasks.Kinds()...), ""),
			State:    fields.Or(in, "--state", account.OneOf(jobStates...), ""),
			App:      fields.Or(in, "--app", account.ParseID, uuid.Nil),
			User:     fields.Or(in, "--user", account.ParseID, uuid.Nil),
			EmailKey: fields.Or(in, "--email", account.ParseEmail, account.Email{}).Key,
			Since:    fields.Or(in, "--since", parseMoment, time.Time{}),
			Until:    fields.Or(in, "--until", parseMoment, time.Time{}),
		}
		if err := in.Err(); err != nil {
			return filter, usageError{err}
		}
		return filter, nil
	}
}

// parseMoment reads a time without a zone as UTC, which is what the tables show.
func parseMoment(s string) (time.Time, error) {
	if ago, err := config.ParseDuration(s); err == nil {
		return time.Now().Add(-ago.Abs()), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if moment, err := time.Parse(layout, strings.Replace(s, " ", "T", 1)); err == nil {
			return moment, nil
		}
	}
	return time.Time{}, problem.New("invalid", "Use an age such as 2h or 3d, a day such as 2026-01-31, or a time such as 2026-01-31T09:00:00Z.")
}
