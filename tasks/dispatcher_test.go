package tasks_test

import (
	"log/slog"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/hibiken/asynq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/redisconn"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/tasks"
)

func TestTasksReachAsynqWholeAlsoAfterAWipe(t *testing.T) {
	t.Parallel()
	server := testkit.StartRedis(t)
	target, err := redisconn.Parse(server.URL)
	require.NoError(t, err)
	client := target.Client()
	defer client.Close()
	broker, inspector := tasks.NewBroker(client), asynq.NewInspectorFromRedisClient(client)
	newTask := func(kind tasks.Kind) tasks.Task {
		return tasks.Task{Payload: tasks.Payload{Job: uuid.New()}, Kind: kind, Queue: kind.Queue()}
	}

	for range 2 {
		dispatcher := tasks.NewDispatcher(broker, slog.New(slog.DiscardHandler))
		replaced := newTask(tasks.RecordReferral)
		dispatcher.Dispatch(replaced)
		replacement := replaced
		replacement.Generation, replacement.Delay = 1, time.Hour
		dispatcher.Dispatch(replacement)
		var want, got []string
		for i := range 300 {
			if i == 298 { // Close waits only briefly, so it is left no more than a busy machine can send in that time
				testkit.Await(t, "the tasks", func() bool { return client.LLen(t.Context(), "asynq:{mail}:pending").Val() >= 298 })
			}
			task := newTask(tasks.ConfirmationMail)
			want = append(want, task.Job.String())
			dispatcher.Dispatch(task)
			dispatcher.Dispatch(task)
		}
		dispatcher.Close()

		pending, err := inspector.ListPendingTasks(tasks.QueueMail, asynq.PageSize(1000))
		require.NoError(t, err)
		for _, task := range pending {
			got = append(got, task.ID)
		}
		assert.Equal(t, want, got, "each once, in order")
		accounts, err := inspector.GetQueueInfo(tasks.QueueAccounts)
		require.NoError(t, err)
		assert.Equal(t, []int{0, 1}, []int{accounts.Pending, accounts.Scheduled})

		require.NoError(t, client.FlushAll(t.Context()).Err())
		require.NoError(t, client.ScriptFlush(t.Context()).Err())
	}
}
