package faults

import (
	"net"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/tasks"
)

// midSend leaves the first worker waiting at a step of a mail, and adds a second.
func (f *fleet) midSend(step smtptest.Step) (release func()) {
	held, release := f.Mail.Hold(step)
	f.signUp(1)
	<-held
	f.addWorkers(1)
	return release
}

func TestWorkerKilledInMidSend(t *testing.T) {
	f := startQuiet(t)
	release := f.midSend(smtptest.Stored)
	f.workers[0].Kill()
	release()

	assert.Equal(t, 1, f.keptWithRepeats(30*time.Second).Repeated)
}

func TestWorkerFrozenPastItsLease(t *testing.T) {
	f := startQuiet(t)
	release := f.midSend(smtptest.Recipient)
	f.workers[0].Signal(syscall.SIGSTOP)
	f.Mail.Follow(nil)
	f.kept()
	before := f.Get("/users/person1@example.com/export").Body

	release()
	f.workers[0].Signal(syscall.SIGCONT)
	testkit.Await(t, "the stale worker to give up", func() bool { return f.Log.Has(`"outcome":"superseded"`) })

	assert.Equal(t, before, f.Get("/users/person1@example.com/export").Body)
	f.kept()
}

func TestASlowSendKeepsItsLease(t *testing.T) {
	f := start(t, testkit.Options{Env: Env{"GANGWAY_JOB_LEASE": "4s"}}, 1, 2)
	f.kept()
	held, release := f.Mail.Hold(smtptest.Data)
	f.signUp(1)
	<-held
	outage(10 * time.Second)
	release()

	f.kept()
	assert.Equal(t, "1", f.Get("/users/person1@example.com/jobs").Item("attempts"))
}

func TestAJobThatAlwaysCrashesItsWorkerEndsAsFailed(t *testing.T) {
	f := start(t, testkit.Options{Env: Env{"GANGWAY_JOB_LEASE": "2s", "GANGWAY_SWEEP_INTERVAL": "200ms"}}, 1, 1)
	f.kept()
	held, _ := f.Mail.Hold(smtptest.Recipient)
	f.signUp(1)

	for range 5 {
		<-held
		f.workers[0].Kill()
		f.workers[0].Start()
	}

	f.Settle()
	assert.Equal(t, `["failed",5]`, f.Get("/users/person1@example.com/jobs").Item("[state,attempts]"))
	testkit.Await(t, "the task in the archive", func() bool {
		archived, _ := f.inspector().ListArchivedTasks(tasks.QueueMail)
		return len(archived) == 1
	})
	f.Mail.Follow(nil)
	f.Gangway("jobs", "retry", "--failed")
	f.kept()
}

func TestDyingWorkersFailNoMailThatWaitsForItsTurn(t *testing.T) {
	f := start(t, testkit.Options{Env: Env{"GANGWAY_JOB_LEASE": "2s", "GANGWAY_SWEEP_INTERVAL": "200ms"}}, 1, 0)
	job := f.SQL("SELECT id FROM jobs")[0]
	// Four workers have died with this job, and the fifth dies while the job only waits for a sender.
	f.SQL("UPDATE jobs SET crashes = 4")
	claimed, err := f.Store.Jobs.Claim(t.Context(), tasks.Payload{Job: uuid.MustParse(job)}, time.Second)
	require.NoError(t, err)
	require.NoError(t, f.Store.Jobs.SetWaiting(t.Context(), claimed, true))

	f.addWorkers(1)
	f.kept()
}

func TestAPIKilledBetweenCommitAndEnqueue(t *testing.T) {
	f := prepare(t, testkit.Options{})
	silent, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0") // so no enqueue can get through first
	require.NoError(t, err)
	defer silent.Close()
	f.addAPIs(1, Env{"GANGWAY_REDIS_URL": "redis://" + silent.Addr().String()})
	f.signUp(10)
	f.apis[0].Kill()
	require.Zero(t, f.Redis.DBSize(t.Context()).Val())

	f.StartAPI()
	f.addWorkers(1)
	f.kept()
}

func TestSIGTERMFinishesWhatIsInFlight(t *testing.T) {
	f := startQuiet(t)
	release := f.midSend(smtptest.Data)
	f.workers[0].Signal(syscall.SIGTERM)
	outage(3 * time.Second)
	require.False(t, f.workers[0].Ended(), "the worker left in mid-send")
	release()
	require.NoError(t, f.workers[0].Wait())

	f.kept()
}

func TestRollingRestartFailsNoRequestAndRepeatsNoMail(t *testing.T) {
	f := start(t, testkit.Options{Env: Env{"GANGWAY_ARGON2": "m=4096,t=1,p=1"}}, 2, 2)
	stop := f.keepSigningUp(3, 30*time.Millisecond)

	for _, process := range append(f.apis, f.workers...) {
		f.awaitMore(15)
		process.Terminate()
		process.Start()
	}
	stop()

	assert.Zero(t, f.cutOff.Load(), "only a new connection may be refused")
	f.kept()
}

func TestAKindFromANewerReleaseWaitsForAWorkerThatKnowsIt(t *testing.T) {
	f := start(t, testkit.Options{}, 1, 1)
	id := f.SQL(`INSERT INTO jobs (id, app_id, kind, queue) VALUES (new_id(), $1, 'mail:confirmation-v2', 'mail') RETURNING id`, f.ID)[0]
	testkit.Await(t, "the worker to pass the task on", func() bool {
		waiting, _ := f.inspector().ListRetryTasks(tasks.QueueMail)
		return len(waiting) == 1 && waiting[0].Retried == 0
	})
	f.signUp(5)
	f.Mail.Await("person5@example.com", 1)
	f.workers[0].Terminate()

	assert.Regexp(t, `state +pending(?s:.*)attempts +0(?s:.*)waiting for a worker that knows this kind`, f.Gangway("jobs", "show", id))
	_, err := f.inspector().GetTaskInfo(tasks.QueueMail, id+".1")
	require.NoError(t, err, "the task must still be there")
	job, err := f.Store.Jobs.Claim(t.Context(), tasks.Payload{Job: uuid.MustParse(id), Generation: 1}, time.Minute)
	require.NoError(t, err, "a newer worker must be able to take it")
	assert.EqualValues(t, "mail:confirmation-v2", job.Kind)
}
