package password

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"
	"time"

	"github.com/gangway/gangway/internal/hashproc"
)

const (
	// ownProgram stays this release while an upgrade replaces the file. Only Linux has it.
	ownProgram = "/proc/self/exe"
	// idleLife is how long a hashing process waits for more work, and keeps its memory.
	idleLife = 10 * time.Second
	// hangLimit leaves a request the time to hash without the process that hung.
	hangLimit = 5 * time.Second
	// restAfterFailure keeps a lasting fault from costing each hash a new process.
	restAfterFailure = time.Minute
)

// processes runs hashes outside the API. In it, their garbage would set off
// the collector every second hash, and requests would queue behind them for a core.
type processes struct {
	program             string
	idleLife, hangLimit time.Duration

	mu                    sync.Mutex
	idle                  []*process // the latest last, so that those beyond the need come to end
	lastHash, lastFailure time.Time
}

type process struct {
	cmd        *exec.Cmd
	input      io.Writer
	output     io.Reader
	retirement *time.Timer
}

// wantNext notes a hash, and reports whether a process should run it. The first for
// a while may be a lone one, which would take longer to start a process than to do without.
func (p *processes) wantNext() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	busy := time.Since(p.lastHash) < p.idleLife
	p.lastHash = time.Now()
	return busy && time.Since(p.lastFailure) > restAfterFailure
}

// rest notes a failure, and reports whether the processes were in use until now.
func (p *processes) rest() (begun bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	begun, p.lastFailure = time.Since(p.lastFailure) > restAfterFailure, time.Now()
	return begun
}

// run uses an idle process, or starts one. The caller bounds how many run at once.
// It takes no context: a client that leaves must not cost the next one a new process.
func (p *processes) run(job hashproc.Job) ([]byte, error) {
	proc, err := p.take()
	if err != nil {
		return nil, err
	}
	hanging := time.AfterFunc(p.hangLimit, proc.kill)
	key, err := job.RunIn(proc.input, proc.output)
	if !hanging.Stop() {
		err = fmt.Errorf("no answer in %s", p.hangLimit)
	}
	if err != nil {
		return nil, fmt.Errorf("%w (%s)", err, proc.end())
	}
	p.keep(proc)
	return key, nil
}

func (p *processes) take() (*process, error) {
	p.mu.Lock()
	last := len(p.idle) - 1
	if last < 0 {
		p.mu.Unlock()
		return startProcess(p.program)
	}
	defer p.mu.Unlock()
	proc := p.idle[last]
	p.idle = p.idle[:last]
	proc.retirement.Stop()
	return proc, nil
}

func (p *processes) keep(proc *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, proc)
	proc.retirement = time.AfterFunc(p.idleLife, func() { p.retire(proc) })
}

func (p *processes) retire(proc *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i := slices.Index(p.idle, proc); i >= 0 { // or it was taken just now
		p.idle = slices.Delete(p.idle, i, i+1)
		go proc.end()
	}
}

func startProcess(program string) (*process, error) {
	cmd := exec.Command(program, hashproc.Argument) //nolint:noctx // it serves many requests
	cmd.Args[0], cmd.Env, cmd.Stderr = "gangway", hashproc.Environment(), os.Stderr
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	output, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	return &process{cmd: cmd, input: input, output: output}, cmd.Start()
}

func (p *process) kill() { _ = p.cmd.Process.Kill() } // it may have ended

// end returns how the process ended.
func (p *process) end() *os.ProcessState {
	p.kill()
	_ = p.cmd.Wait() // the state says the same
	return p.cmd.ProcessState
}
