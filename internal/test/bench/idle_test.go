package bench

import (
	"testing"
	"time"
)

func BenchmarkIdle(b *testing.B) {
	app, s := install(b), samples{}
	for range rounds {
		api, worker := app.StartAPI(defaultHash), app.StartWorker()
		time.Sleep(5 * time.Second)
		s.add("fresh api", mebibytes(b, api, "VmRSS"))
		s.add("fresh worker", mebibytes(b, worker, "VmRSS"))
		for _, nth := range []string{"first", "second", "third"} {
			s.add(nth, timed(func() { signUp(app) }))
		}
		app.Settle()
		before := app.Mail.Total()
		awaitMails(app, before+keepAt(8, 2*time.Second, func() { signUp(app) }))
		time.Sleep(10 * time.Second)
		used := cpuTime(b, worker.Pid())
		time.Sleep(10 * time.Second)
		s.add("cpu", 100*(cpuTime(b, worker.Pid())-used).Seconds()/10)
		s.add("api", mebibytes(b, api, "VmRSS"))
		s.add("worker", mebibytes(b, worker, "VmRSS"))
		s.add("own api", mebibytes(b, api, "RssAnon"))
		s.add("own worker", mebibytes(b, worker, "RssAnon"))
		api.Terminate()
		worker.Terminate()
	}
	report("Resident memory after start", "api %.1f MiB, worker %.1f MiB", s.median("fresh api"), s.median("fresh worker"))
	report("The first sign-ups after a quiet time", "%.0f, %.0f and %.0f ms", s.median("first"), s.median("second"), s.median("third"))
	report("Idle worker", "%.1f%% of a core", s.median("cpu"))
	report("Resident memory, 20 s after work", "api %.1f MiB, worker %.1f MiB; without the binary's shared pages %.1f and %.1f",
		s.median("api"), s.median("worker"), s.median("own api"), s.median("own worker"))
}
