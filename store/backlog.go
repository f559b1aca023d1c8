package store

import (
	"context"
	"time"

	"github.com/gangway/gangway/tasks"
)

// Backlog is one queue's unfinished work.
type Backlog struct {
	Queue  string
	Jobs   int // pending or running
	Oldest time.Duration
	Failed int
}

// Backlogs returns a Backlog for each queue. It reads no finished job.
func (j Jobs) Backlogs(ctx context.Context) ([]Backlog, error) {
	return all[Backlog](ctx, j.db.pool, `
		SELECT queue, count(*) FILTER (WHERE state <> 'failed'),
			coalesce(now() - min(created_at) FILTER (WHERE state <> 'failed'), '0'), count(*) FILTER (WHERE state = 'failed')
		FROM unnest($1::text[]) queues (queue)
		LEFT JOIN (SELECT * FROM jobs WHERE state = 'pending' OR state = 'running' OR state = 'failed') open USING (queue)
		GROUP BY queue ORDER BY queue`, tasks.Queues())
}

// RefusedMail returns how many mails wait after the mail server refused them or was away, and the error of the newest.
func (j Jobs) RefusedMail(ctx context.Context) (count int, newestError string, err error) {
	const refused = ` FROM jobs WHERE (state = 'pending' OR state = 'running') AND last_error LIKE 'smtp %'`
	err = j.db.pool.QueryRow(ctx, `SELECT (SELECT count(*)`+refused+`), coalesce((SELECT last_error`+refused+` ORDER BY created_at DESC LIMIT 1), '')`).Scan(&count, &newestError)
	return count, newestError, err
}
