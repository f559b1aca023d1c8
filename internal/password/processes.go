package password

import (
	"context"
	"errors"
	"io"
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
)

// processes runs hashes outside the API. In it, their garbage would set off
// the collector every second hash, and requests would queue behind them for a core.
type processes struct {
	program  string
	idleLife time.Duration

	mu       sync.Mutex
	idle     []*process // the latest last, so that those beyond the need come to end
	lastHash time.Time
}

type process struct {
	cmd        *exec.Cmd
	input      io.Writer
	output     io.Reader
	retirement *time.Timer
}

// endQuiet notes a hash, and reports whether it is the first for a while.
// A lone hash would take longer to start a process than to do without.
func (p *processes) endQuiet() (wasQuiet bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	wasQuiet, p.lastHash = time.Since(p.lastHash) > p.idleLife, time.Now()
	return wasQuiet
}

// run uses an idle process, or starts one. The caller bounds how many run at once.
func (p *processes) run(ctx context.Context, job hashproc.Job) ([]byte, error) {
	proc, err := p.take()
	if err != nil {
		return nil, err
	}
	spare := context.AfterFunc(ctx, proc.kill) // one that hangs must not keep its slot
	key, err := job.RunIn(proc.input, proc.output)
	if !spare() || err != nil {
		return nil, errors.Join(ctx.Err(), err, proc.end())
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
		go func() { _ = proc.end() }() // the error is its killing
	}
}

func startProcess(program string) (*process, error) {
	cmd := exec.Command(program, hashproc.Argument) //nolint:noctx // it serves many requests
	cmd.Args[0], cmd.Env = "gangway", hashproc.Environment()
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
func (p *process) end() error {
	p.kill()
	return p.cmd.Wait()
}
