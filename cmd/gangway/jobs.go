package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/store"
)

func jobsCommand() *cobra.Command {
	return withJSON(group("jobs", "Inspect, retry and cancel jobs, as PostgreSQL has them",
		jobsListCommand(), jobsShowCommand(), jobsStatsCommand(), jobsRetryCommand(), jobsCancelCommand()))
}

func jobsListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "list", Short: "List jobs, newest first", Args: onlyFlags("--email"),
		Example: "  gangway jobs list --email mira@example.com\n  gangway jobs list --state failed --since 2h",
	}
	readFilter := addJobFilter(cmd)
	cmd.Flags().String("state", "", "pending, running, done, failed or cancelled")
	complete(cmd, "state", jobStates)
	limit := cmd.Flags().Int("limit", 50, "the most jobs to list")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		filter, err := readFilter()
		if err != nil {
			return err
		}
		if *limit < 1 {
			return usageError{errors.New("--limit must be 1 or more")}
		}
		return withStore(cmd.Context(), config.FromProcess(), nil, func(db *store.Store) error {
			jobs, err := db.Jobs.Latest(cmd.Context(), filter, *limit)
			if err != nil {
				return err
			}
			rows := jobRows(jobs)
			if len(jobs) == 0 {
				rows = []row{{"No job matches."}}
			} else if len(jobs) == *limit {
				defer fmt.Fprintln(os.Stderr, "There may be older ones: raise --limit.")
			}
			return show(cmd, jobs, rows...)
		})
	}
	return cmd
}

func jobRows(jobs []store.JobStatus) []row {
	rows := []row{{"JOB", "KIND", "STATE", "ATTEMPTS", "CREATED", "LAST ERROR"}}
	for _, job := range jobs {
		rows = append(rows, row{job.UUID.String(), string(job.Kind), string(job.State), strconv.Itoa(job.Attempts), clock(&job.CreatedAt), orDash(job.LastError)})
	}
	return rows
}

type shownJob struct {
	store.JobHistory
	To *string `json:"to"`
}

func jobsShowCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "show JOB", Short: "Show a job, and the error of each attempt", Args: cobra.ExactArgs(1)}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withJob(cmd, config.FromProcess(), args[0], func(db *store.Store, job store.JobHistory) error {
			to, err := db.Jobs.Destination(cmd.Context(), job.UUID)
			if err != nil {
				return err
			}
			rows := []row{
				{"job", job.UUID.String()}, {"kind", string(job.Kind)}, {"state", string(job.State)}, {"app", job.AppUUID.String()},
				{"user", orDash(job.UserUUID)}, {"to", orDash(to)}, {"request", orDash(job.RequestID)}, {"created", clock(&job.CreatedAt)},
				{"next try", clock(job.NextAttemptAt)}, {"finished", clock(job.FinishedAt)},
				{"attempts", strconv.Itoa(job.Attempts)}, {"last error", orDash(job.LastError)},
			}
			if r := job.Receipt; r != nil {
				rows = append(rows, row{"taken by", r.Address + " (" + r.Server + ")"}, row{"reply", r.Reply})
			}
			for _, report := range job.MailReports() {
				rows = append(rows, row{report.Outcome, clock(&report.At) + " " + report.Detail})
			}
			if job.Attempts > 0 {
				rows = append(rows, row{}, row{"ATTEMPT", "ENDED", "RESULT"})
			}
			for _, attempt := range job.Errors {
				rows = append(rows, row{strconv.Itoa(attempt.Attempt), clock(&attempt.At), attempt.Error})
			}
			if job.State == store.JobDone || job.State == store.JobRunning {
				rows = append(rows, row{strconv.Itoa(job.Attempts), clock(job.FinishedAt), string(job.State)})
			}
			return show(cmd, shownJob{job, to}, rows...)
		})
	}
	return cmd
}

// withJob also takes a task's id from the web UI, which may end in a generation.
func withJob(cmd *cobra.Command, env *config.Env, name string, work func(*store.Store, store.JobHistory) error) error {
	id, err := account.ParseID(name[:min(len(name), 36)])
	if err != nil {
		return usageError{fmt.Errorf("%q is not a job's id; `gangway jobs list` shows them", name)}
	}
	return withStore(cmd.Context(), env, nil, func(db *store.Store) error {
		job, err := db.Jobs.History(cmd.Context(), id)
		if errors.Is(err, store.ErrNotFound) {
			return fmt.Errorf("there is no job %s; finished ones are pruned after GANGWAY_JOB_RETENTION", id)
		} else if err != nil {
			return err
		}
		return work(db, job)
	})
}

func jobsStatsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "stats", Short: "Count jobs by state", Args: cobra.NoArgs}
	readFilter := addJobFilter(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		filter, err := readFilter()
		if err != nil {
			return err
		}
		return withStore(cmd.Context(), config.FromProcess(), nil, func(db *store.Store) error {
			n, err := db.Jobs.Count(cmd.Context(), filter)
			if err != nil {
				return err
			}
			return show(cmd, n, row{"PENDING", "RUNNING", "DONE", "FAILED", "CANCELLED"},
				row{strconv.Itoa(n.Pending), strconv.Itoa(n.Running), strconv.Itoa(n.Done), strconv.Itoa(n.Failed), strconv.Itoa(n.Cancelled)})
		})
	}
	return cmd
}
