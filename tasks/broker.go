package tasks

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/internal/lines"
	"github.com/gangway/gangway/internal/tracing"
)

// PostgreSQL decides when a job gives up, so asynq's own limits are set too high to be reached.
const (
	asynqMaxRetry = 10_000
	asynqTimeout  = 24 * time.Hour
)

// Broker puts tasks into asynq and looks for them there.
type Broker struct {
	redis     redis.UniversalClient
	producer  lines.Producer
	inspector *asynq.Inspector
}

// NewBroker returns a Broker on a client that the caller closes.
func NewBroker(client *redis.Client) *Broker { return NewUniversalBroker(client) }

// NewUniversalBroker is NewBroker for any client, such as that of a cluster.
func NewUniversalBroker(client redis.UniversalClient) *Broker {
	return &Broker{
		redis:     client,
		producer:  lines.NewProducer(client),
		inspector: asynq.NewInspectorFromRedisClient(client),
	}
}

// Enqueue hands t to asynq, at the end of its line, and removes the generation that it replaces.
func (b *Broker) Enqueue(ctx context.Context, t Task) error {
	ctx, span := tracing.Step(tracing.Continue(ctx, t.TraceParent), tracing.Producer, "enqueue "+string(t.Kind))
	span.Text("messaging.destination.name", t.Queue)
	span.Number("gangway.job.generation", t.Generation)
	err := b.enqueue(ctx, t)
	span.EndWith(err)
	return err
}

func (b *Broker) enqueue(ctx context.Context, t Task) error {
	payload, err := json.Marshal(t.Payload)
	if err != nil {
		return err
	}
	options := []asynq.Option{asynq.MaxRetry(asynqMaxRetry), asynq.Timeout(asynqTimeout)}
	if t.Delay > 0 {
		options = append(options, asynq.ProcessIn(t.Delay))
	}
	err = b.producer.Enqueue(ctx, asynq.NewTask(string(t.Kind), payload), lines.Place{Queue: t.Queue, Line: t.line(), TaskID: t.id()}, options...)
	if err != nil && !errors.Is(err, asynq.ErrTaskIDConflict) {
		return err
	}
	if t.Generation > 0 {
		t.Generation--
		b.Discard(t)
	}
	return nil
}

// Archive shows a failed job among the web UI's archived tasks, where Run revives it.
func (b *Broker) Archive(ctx context.Context, t Task) error {
	t.Delay = retryWindow // no worker may take it between the two steps
	if err := b.Enqueue(ctx, t); err != nil {
		return err
	}
	err := b.inspector.ArchiveTask(t.Queue, t.id())
	if err != nil {
		b.Discard(t)
	}
	return err
}

// Discard removes a task that is no longer wanted from the web UI. A failure is ignored, because such a task does nothing when it runs.
func (b *Broker) Discard(t Task) { _ = b.inspector.DeleteTask(t.Queue, t.id()) }

// Whereabouts is what Redis knows of a task.
type Whereabouts int

// The places of a task.
const (
	Lost    Whereabouts = iota // missing or archived: it will not run
	Waiting                    // queued or scheduled
	Taken                      // handed to a worker, which may have died since
)

// Locate looks up all the tasks in one round trip. It reads asynq's keys,
// because its Inspector needs two round trips for each task.
func (b *Broker) Locate(ctx context.Context, list []Task) ([]Whereabouts, error) {
	states, listed := make([]*redis.SliceCmd, len(list)), make([]*redis.BoolCmd, len(list))
	_, err := b.redis.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		for i, t := range list {
			states[i] = pipe.HMGet(ctx, b.queue(t.Queue).Key("t:"+t.id()), "state")
			// asynq's own forwarder, which a worker of the first release runs, can put a task into a group that gets no turns.
			listed[i] = pipe.SIsMember(ctx, b.queue(t.Queue).Key("groups"), t.line())
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	places := make([]Whereabouts, len(list))
	for i, state := range states {
		switch state.Val()[0] {
		case "pending", "retry", "scheduled":
			places[i] = Waiting
		case "active":
			places[i] = Taken
		case "aggregating":
			if listed[i].Val() {
				places[i] = Waiting
			}
		}
	}
	return places, nil
}

// Paused reports whether an operator has paused the queue.
func (b *Broker) Paused(ctx context.Context, queue string) (bool, error) {
	found, err := b.redis.Exists(ctx, b.queue(queue).Key("paused")).Result()
	return found > 0, err
}

// Announce lists the queues for the web UI. asynq does so only once in a
// process's life, which leaves the UI empty after Redis is wiped.
func (b *Broker) Announce(ctx context.Context) error {
	return b.redis.SAdd(ctx, "asynq:queues", Queues()).Err()
}

// Workers counts the live workers of each queue.
func (b *Broker) Workers() (map[string]int, error) {
	servers, err := b.inspector.Servers()
	workers := make(map[string]int)
	for _, server := range servers {
		for queue := range server.Queues {
			workers[queue]++
		}
	}
	return workers, err
}

func (b *Broker) queue(name string) lines.Queue { return lines.Queue{Redis: b.redis, Name: name} }
