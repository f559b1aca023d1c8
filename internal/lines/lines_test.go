package lines_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/lines"
	"github.com/gangway/gangway/internal/test/testkit"
)

// queue names each task "line/number".
type queue struct {
	lines.Queue
	t      *testing.T
	client *asynq.Client
	ui     *asynq.Inspector
	counts map[string]int

	producer lines.Producer
}

func newQueue(t *testing.T) *queue {
	t.Parallel()
	options, err := redis.ParseURL(testkit.StartRedis(t).URL)
	require.NoError(t, err)
	client := redis.NewClient(options)
	t.Cleanup(func() { _ = client.Close() })
	return &queue{
		Queue: lines.Queue{Redis: client, Name: "mail"}, t: t, counts: map[string]int{},
		client: asynq.NewClientFromRedisClient(client), ui: asynq.NewInspectorFromRedisClient(client), producer: lines.NewProducer(client),
	}
}

// add queues n tasks. The line "old" stands for the first release, whose tasks join none.
func (q *queue) add(line string, n int, options ...asynq.Option) {
	for range n {
		q.counts[line]++
		id := fmt.Sprint(line, "/", q.counts[line])
		require.NoError(q.t, q.enqueue(line, id, options...))
	}
}

func (q *queue) enqueue(line, id string, options ...asynq.Option) error {
	task := asynq.NewTask("kind", nil)
	if line == "old" {
		_, err := q.client.Enqueue(task, append(options, asynq.TaskID(id), asynq.Queue(q.Name))...)
		return err
	}
	return q.producer.Enqueue(q.t.Context(), task, lines.Place{Queue: q.Name, Line: line, TaskID: id}, options...)
}

// take returns up to n tasks.
func (q *queue) take(n int) (ids []string) {
	for range n {
		id, err := q.Next(q.t.Context(), func(pipe redis.Pipeliner) *redis.Cmd {
			return pipe.Do(q.t.Context(), "RPOP", q.Key("pending"))
		}).Text()
		if err != nil {
			require.ErrorIs(q.t, err, redis.Nil)
			break
		}
		ids = append(ids, id)
	}
	return ids
}

func of(line string, ids []string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !strings.HasPrefix(id, line+"/") })
}

func TestBacklogsShareTheQueueEvenly(t *testing.T) {
	q := newQueue(t)
	for _, line := range []string{"old", "a", "b", "c"} {
		q.add(line, 60)
	}
	taken := q.take(120)
	for _, line := range []string{"old", "a", "b", "c"} {
		assert.Len(t, of(line, taken), 30, line)
	}
}

func TestASingleTaskPassesManyBacklogsAndAnUrgentOnePassesThat(t *testing.T) {
	q := newQueue(t)
	for app := range 50 {
		q.add(fmt.Sprint("app", app), 2+app%20)
	}
	urgent := lines.Name(uuid.New(), true)
	q.add("newcomer", 1)
	q.add(urgent, 2)
	assert.Equal(t, []string{urgent + "/1", urgent + "/2", "newcomer/1"}, q.take(3))
}

func TestASteadyStreamOfUrgentTasksStarvesNobody(t *testing.T) {
	q := newQueue(t)
	q.add("a", 40)
	q.add("b", 40)
	var taken []string
	for range 80 {
		q.add(lines.Name(uuid.New(), true), 1)
		taken = append(taken, q.take(1)...)
	}
	assert.GreaterOrEqual(t, len(of("a", taken)), 3)
	assert.GreaterOrEqual(t, len(of("b", taken)), 3)
}

func TestTasksThatComeDueReturnToTheirLines(t *testing.T) {
	q := newQueue(t)
	q.add("a", 250, asynq.ProcessIn(time.Hour))
	q.add("b", 1, asynq.ProcessIn(time.Hour))
	q.add("c", 1, asynq.ProcessIn(2*time.Hour))
	for _, id := range q.Redis.ZRange(t.Context(), q.Key("scheduled"), 0, 250).Val() {
		require.NoError(t, q.Redis.ZAdd(t.Context(), q.Key("scheduled"), redis.Z{Member: id}).Err())
	}
	require.NoError(t, q.Forward(t.Context()))
	taken := q.take(300)
	assert.Len(t, taken, 251)
	assert.Equal(t, "b/1", taken[0])
}

func TestATaskThatIsEnqueuedTwiceKeepsItsPlace(t *testing.T) {
	q := newQueue(t)
	q.add("a", 3)
	require.ErrorIs(t, q.enqueue("a", "a/1"), asynq.ErrTaskIDConflict)
	assert.Equal(t, []string{"a/1", "a/2", "a/3"}, q.take(4))
}

func TestATaskJoinsItsLineAfterRedisHasForgottenTheScripts(t *testing.T) {
	q := newQueue(t)
	q.add("a", 30)
	require.NoError(t, q.Redis.ScriptFlush(t.Context()).Err())
	q.add("b", 1)
	assert.Equal(t, []string{"b/1"}, q.take(1))
}

func TestTheWebUICountsEveryTaskAndItsButtonsWork(t *testing.T) {
	q := newQueue(t)
	q.add("a", 30)
	q.add("b", 20)
	q.add("c", 3)
	q.add("d", 2)
	info, err := q.ui.GetQueueInfo(q.Name)
	require.NoError(t, err)
	assert.Equal(t, []int{55, 30, 25, 3}, []int{info.Size, info.Pending, info.Aggregating, info.Groups})

	_, err = q.ui.DeleteAllAggregatingTasks(q.Name, "c")
	require.NoError(t, err)
	require.NoError(t, q.ui.RunTask(q.Name, "d/2"))
	require.NoError(t, q.ui.ArchiveTask(q.Name, "b/1"))
	require.NoError(t, q.ui.PauseQueue(q.Name))
	q.Next(t.Context(), func(pipe redis.Pipeliner) *redis.Cmd { return pipe.Do(t.Context(), "PING") })
	assert.EqualValues(t, 31, q.Redis.LLen(t.Context(), q.Key("pending")).Val(), "nothing moves during a pause")
	require.NoError(t, q.ui.UnpauseQueue(q.Name))
	assert.Len(t, q.take(100), 51)
}

func TestRunInTheWebUIDoesNotPutAnAppsLaterTasksBehindABacklog(t *testing.T) {
	q := newQueue(t)
	q.add("a", 30)
	q.add("b", 1)
	require.NoError(t, q.ui.RunTask(q.Name, "b/1"))
	q.add("b", 1)
	assert.Equal(t, []string{"b/2"}, q.take(1))
}

func TestEachTaskComesOnceAndInTheOrderOfItsLine(t *testing.T) {
	q, random := newQueue(t), rand.New(rand.NewPCG(1, 2))
	names := []string{"old", "a", "a:urgent", "b", "c"}
	var taken []string
	for range 300 {
		q.add(names[random.IntN(len(names))], random.IntN(8))
		taken = append(taken, q.take(random.IntN(9))...)
	}
	taken = append(taken, q.take(10_000)...)

	for _, line := range names {
		var want []string
		for i := range q.counts[line] {
			want = append(want, fmt.Sprint(line, "/", i+1))
		}
		assert.Equal(t, want, of(line, taken))
	}
	hasWork, err := q.HasWork(t.Context())
	require.NoError(t, err)
	assert.False(t, hasWork)
}
