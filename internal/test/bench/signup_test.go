package bench

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

// In a round Gangway and its baseline take several turns, because the machine's speed drifts.
const turns, warmUp, span = 3, time.Second, 8 * time.Second

const clients = 8

// signUpRate counts a sign-up only when its mail has arrived.
func signUpRate(app *testkit.App, hash Env) float64 {
	api, worker := app.StartAPI(hash), app.StartWorker()
	defer api.Terminate()
	defer worker.Terminate()
	run := func(d time.Duration) int {
		before := app.Mail.Total()
		n := keepAt(clients, d, func() { signUp(app) })
		awaitMails(app, before+n)
		return n
	}
	run(warmUp)
	return perSecond(func() int { return run(span) })
}

// medianLatency is that of one client who signs up for a while.
func medianLatency(app *testkit.App, d time.Duration) float64 {
	s := samples{}
	keepAt(1, d, func() { s.add("sign-up", timed(func() { signUp(app) })) })
	return s.median("sign-up")
}

func BenchmarkThroughput(b *testing.B) {
	app, s := install(b), samples{}
	for range rounds {
		var bare, rate float64
		for range turns {
			bare += bareRate(b) / turns
			rate += signUpRate(app, defaultHash) / turns
		}
		s.add("bare", bare)
		s.add("rate", rate)
		s.add("share", 100*rate/bare)
	}
	report("Sign-ups/s, default hash", "%.1f against the bare hash's %.1f; %.1f%% (rounds: %.0f)", s.median("rate"), s.median("bare"), s.median("share"), s["share"])
}

func BenchmarkLatency(b *testing.B) {
	app, s := install(b), samples{}
	app.StartAPI(defaultHash)
	app.StartWorker()
	for range rounds {
		round := samples{}
		for range 5 { // in turns, so that both meet the same noise
			_, hash := bareHash(b, 1, time.Second)
			round.add("hash", hash)
			medianLatency(app, time.Second/5) // the same warm-up as the bare hash has
			round.add("sign-up", medianLatency(app, time.Second))
		}
		for range 100 {
			time.Sleep(60*time.Millisecond + rand.N(100*time.Millisecond))                    // out of step with the worker's polling
			address, answered := signUp(app, testkit.J{"referrer": "newsletter"}), time.Now() // the mail is its second job
			round.add("mail", ms(app.Mail.Await(address, 1).Received.Sub(answered)))
		}
		s.add("hash", round.median("hash"))
		s.add("extra", round.median("sign-up")-round.median("hash"))
		s.add("mail", round.median("mail"))
		s.add("mail p99", round.percentile("mail", 99))
	}
	report("One client: median latency above the bare hash", "%.1f ms (the hash takes %.1f ms)", s.median("extra"), s.median("hash"))
	report("From the 201 to the mail", "median %.0f ms, p99 %.0f ms", s.median("mail"), s.median("mail p99"))
}

func BenchmarkBurst(b *testing.B) {
	app, s := install(b), samples{}
	for range rounds {
		api, round := app.StartAPI(defaultHash), samples{}
		var clients sync.WaitGroup
		var mu sync.Mutex
		var accepted atomic.Int64
		for range 2000 {
			clients.Go(func() {
				started := time.Now()
				answer := post(app, "POST", "/users?language=en", app.Form(newAddress()))
				mu.Lock()
				defer mu.Unlock()
				if assert.Contains(b, []int{201, 503}, answer.Status, answer.Body); answer.Status == 201 {
					accepted.Add(1)
				} else {
					round.add("refusal", ms(time.Since(started)))
				}
			})
		}
		clients.Wait()
		s.add("peak", mebibytes(b, api, "VmHWM"))
		s.add("accepted", float64(accepted.Load()))
		s.add("refusal", round.median("refusal"))
		api.Terminate()
	}
	report("2,000 sign-ups at once", "peak %.0f MiB; %.0f accepted, the others got a 503 in a median of %.0f ms", s.median("peak"), s.median("accepted"), s.median("refusal"))
}

func BenchmarkWithoutRedis(b *testing.B) {
	app, s := install(b), samples{}
	app.StartAPI(trivialHash)
	measure := func(name string) { s.add(name, medianLatency(app, 2*time.Second)) }
	for range rounds {
		measure("up")
		app.RedisServer.Process.Signal(syscall.SIGSTOP)
		measure("hanging")
		app.RedisServer.Stop()
		measure("down")
		app.RedisServer.Start()
	}
	report("Sign-up latency by state of Redis, trivial hash", "up %.1f ms, hanging %.1f ms, down %.1f ms", s.median("up"), s.median("hanging"), s.median("down"))
}
