package testkit

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/child"
	"github.com/gangway/gangway/internal/dev/devstack"
)

// Command prepares the built program with only these settings, in an empty folder.
func Command(t testing.TB, env Env, args ...string) *exec.Cmd {
	return command(t, Binary(t), env, args)
}

func (r *Rig) command(env Env, args []string) *exec.Cmd {
	if r.release != "" {
		return command(r.T, r.release, env, args)
	}
	return Command(r.T, env, args...)
}

func command(t testing.TB, program string, env Env, args []string) *exec.Cmd {
	cmd := exec.Command(program, args...) //nolint:noctx // a Process is stopped by its test's clean-up
	cmd.Dir, cmd.Env = t.TempDir(), []string{"PATH=" + os.Getenv("PATH"), "GORACE=atexit_sleep_ms=0"}
	for name, value := range env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// Result is how a command ended.
type Result struct {
	Code     int
	Out, Err string
}

// Run runs the built program to its end.
func Run(t testing.TB, env Env, args ...string) Result {
	t.Helper()
	return runToEnd(t, Command(t, env, args...))
}

func runToEnd(t testing.TB, cmd *exec.Cmd) Result {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil {
		_, exited := errors.AsType[*exec.ExitError](err)
		require.True(t, exited, err)
	}
	return Result{Code: cmd.ProcessState.ExitCode(), Out: stdout.String(), Err: stderr.String()}
}

// Gangway runs a command that must succeed, and returns its output.
func (r *Rig) Gangway(args ...string) string {
	r.T.Helper()
	result := runToEnd(r.T, r.command(r.Env, args))
	require.Zero(r.T, result.Code, result.Out+result.Err)
	return result.Out
}

// Spawn runs any program until the test ends.
func Spawn(t testing.TB, cmd *exec.Cmd, output io.Writer) *child.Process {
	t.Helper()
	cmd.Stdout, cmd.Stderr = output, output
	process, err := child.Start(cmd)
	require.NoError(t, err, "`make test` installs what the tests need")
	t.Cleanup(process.Stop)
	return process
}

// Process is a running api, worker or monitor.
type Process struct {
	*child.Process
	URL, Ops string

	rig  *Rig
	env  Env
	args []string
}

// StartAPI runs the built API. The first one of a Rig is at its URL.
func (r *Rig) StartAPI(settings ...Env) *Process { return r.Launch(Env{}.With(settings...), "api") }

// StartWorker runs the built worker.
func (r *Rig) StartWorker(settings ...Env) *Process {
	return r.Launch(Env{}.With(settings...), "worker")
}

// Launch runs a long-running command, and waits until it is up.
func (r *Rig) Launch(settings Env, args ...string) *Process {
	r.T.Helper()
	env := r.Env.With(Env{"GANGWAY_OPS_LISTEN": FreeAddress()}, settings)
	p := &Process{URL: "http://" + env["GANGWAY_LISTEN"], Ops: "http://" + env["GANGWAY_OPS_LISTEN"], rig: r, env: env, args: args}
	p.Start()
	return p
}

// FreeAddress returns one on loopback.
func FreeAddress() string { return devstack.Loopback(devstack.FreePort()) }

// Start starts the process again.
func (p *Process) Start() {
	t, own := p.rig.T, &Log{limit: 5000}
	t.Helper()
	p.Process = Spawn(t, p.rig.command(p.env, p.args), io.MultiWriter(p.rig.Output, own))
	Await(t, p.args[0]+" to start", func() bool {
		require.False(t, p.Ended(), "%s ended as it started: %s", p.args[0], own)
		return Try(t, Request{Method: "GET", URL: p.Ops + "/healthz"}).Status == 200
	})
}

// Kill is kill -9.
func (p *Process) Kill() {
	p.Signal(os.Kill)
	<-p.Done()
}

// Terminate sends SIGTERM, and requires a clean end.
func (p *Process) Terminate() {
	p.rig.T.Helper()
	p.Signal(syscall.SIGTERM)
	require.NoError(p.rig.T, p.Wait())
}
