package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

type Env = testkit.Env

const rounds = 3

var (
	defaultHash = Env{"GANGWAY_ARGON2": ""}
	trivialHash = Env{"GANGWAY_ARGON2": "m=8,t=1,p=1"}
	people      atomic.Int64
)

func TestMain(m *testing.M) { testkit.Main(m) }

// install returns servers and an app. Rate limits are on, and logs go to a file.
func install(b *testing.B) *testkit.App { return newApp(b, testkit.New(b, installation)) }

// installReleased is install for the latest release, on its own schema.
func installReleased(b *testing.B) *testkit.App {
	releases := testkit.Releases(b)
	rig, _ := releases[len(releases)-1].Install(b, installation)
	return newApp(b, rig)
}

var installation = testkit.Options{OwnPostgres: true, Mail: smtptest.Options{DropContent: true}, Env: Env{"GANGWAY_RATE_LIMITS": ""}}

func newApp(b *testing.B, rig *testkit.Rig) *testkit.App {
	log, err := os.Create(filepath.Join(b.TempDir(), "log"))
	require.NoError(b, err)
	b.Cleanup(func() { _ = log.Close() })
	rig.Output = log
	return rig.NewApp()
}

func newAddress() string { return fmt.Sprintf("%x@example.com", uint32(people.Add(1))*2654435761) } // in no order, like real ones

// post sends the app's key, which lifts the limit per client.
func post(app *testkit.App, method, path string, body testkit.J) testkit.Answer {
	return testkit.Try(app.T, testkit.Request{Method: method, URL: app.URL + "/api/v1" + path, Body: body, Headers: app.KeyHeaders(app.Keys.Write, "write")})
}

func signUp(app *testkit.App, fields ...testkit.J) (address string) {
	address = newAddress()
	if answer := post(app, "POST", "/users?language=en", app.Form(address).With(fields...)); answer.Status != 201 {
		assert.Fail(app.T, "a sign-up was refused", answer.Body)
	}
	return address
}

// keepAt runs work in parallel for a time, and returns how often it ran.
func keepAt(parallel int, d time.Duration, work func()) int {
	var count atomic.Int64
	var running sync.WaitGroup
	end := time.Now().Add(d)
	for range parallel {
		running.Go(func() {
			for ; time.Now().Before(end); count.Add(1) {
				work()
			}
		})
	}
	running.Wait()
	return int(count.Load())
}

func perSecond(work func() int) float64 {
	started := time.Now()
	return float64(work()) / time.Since(started).Seconds()
}

func awaitMails(app *testkit.App, total int) {
	for deadline := time.Now().Add(20 * time.Minute); app.Mail.Total() < total; time.Sleep(5 * time.Millisecond) {
		require.True(app.T, time.Now().Before(deadline), "mail is missing")
	}
}

func runCommand(b *testing.B, name string, args ...string) string {
	output, err := exec.CommandContext(b.Context(), name, args...).CombinedOutput()
	require.NoError(b, err, "%s", output)
	return string(output)
}

func ms(d time.Duration) float64 { return d.Seconds() * 1000 }

func timed(work func()) float64 {
	started := time.Now()
	work()
	return ms(time.Since(started))
}

// samples are measurements by name.
type samples map[string][]float64

func (s samples) add(name string, value float64) { s[name] = append(s[name], value) }

func (s samples) percentile(name string, p int) float64 {
	return slices.Sorted(slices.Values(s[name]))[len(s[name])*p/100]
}

func (s samples) median(name string) float64 { return s.percentile(name, 50) }

func report(measure, format string, args ...any) {
	fmt.Printf("%-52s %s\n", measure, fmt.Sprintf(format, args...))
}

// mebibytes reads a field of the process's status, such as VmRSS or its peak VmHWM.
func mebibytes(b *testing.B, p *testkit.Process, field string) float64 {
	value := statusField(p.Pid(), field)
	require.NotZero(b, value, "the process has ended")
	return value
}

// statusField is mebibytes, but returns 0 for a process that has ended.
func statusField(pid int, field string) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	found := regexp.MustCompile(field + `:\s*(\d+)`).FindSubmatch(status)
	if found == nil {
		return 0
	}
	kib, _ := strconv.ParseFloat(string(found[1]), 64)
	return kib / 1024
}

// cpuTime adds up the process's threads.
func cpuTime(b *testing.B, pid int) (total time.Duration) {
	threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
	require.NoError(b, err)
	require.NotEmpty(b, threads)
	for _, thread := range threads {
		stats, _ := os.ReadFile(thread) // it may have ended
		nanoseconds, _ := strconv.Atoi(strings.Split(string(stats), " ")[0])
		total += time.Duration(nanoseconds)
	}
	return total
}
