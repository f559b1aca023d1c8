package tasks

import (
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/lines"
)

// Payload is all that Redis learns of a job: ids, and never an address or a token.
type Payload struct {
	Job uuid.UUID `json:"job"`
	// Generation rises each time the job is dispatched anew. A task of an older
	// generation is dropped when it turns up.
	Generation int        `json:"generation"`
	User       *uuid.UUID `json:"user,omitempty"`
}

// Task is one dispatch of a job.
type Task struct {
	Payload
	Kind  Kind
	Queue string
	Delay time.Duration
	// App is whose turn the task waits for.
	App uuid.UUID
	// Requested is set on a confirmation mail that someone has asked for after their sign-up.
	Requested bool
	// TraceParent names the span that caused the job, or is empty. It stays out of Redis.
	TraceParent string
}

// line is where the task waits within its queue.
func (t Task) line() string { return lines.Name(t.App, t.Requested || urgent[t.Kind]) }

// id includes the generation, because asynq refuses a new task with the id of an old one that is still in Redis.
func (t Task) id() string {
	if t.Generation == 0 {
		return t.Job.String()
	}
	return t.Job.String() + "." + strconv.Itoa(t.Generation)
}
