package worker_test

import (
	"testing"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/testkit"
)

type J = testkit.J

const (
	mira = "mira@example.com"
	noor = "noor@example.com"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// awaitJob returns a user's first job that matches a gjson condition, once there is one.
func awaitJob(app *testkit.App, email, condition string) (job gjson.Result) {
	app.T.Helper()
	testkit.Await(app.T, "a job with "+condition, func() bool {
		job = app.Get("/users/" + email + "/export").Get("items.0.jobs.#(" + condition + ")")
		return job.Exists()
	})
	return job
}
