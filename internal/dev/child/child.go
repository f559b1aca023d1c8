// Package child runs processes that end with this one, however it dies.
package child

import (
	"cmp"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"
)

const patience = 30 * time.Second

// guardScript waits for its input to close, which even kill -9 of this process
// brings about, and then interrupts its process group.
const guardScript = `trap '' INT HUP; read _; kill -CONT 0; kill -INT 0`

// Process is a running or ended child.
type Process struct {
	cmd      *exec.Cmd
	lifeline io.Closer
	done     chan struct{}
	err      error
}

// Start runs cmd in a process group of its own, so that Ctrl-C reaches only its
// parent, which can then stop things in order.
func Start(cmd *exec.Cmd) (*Process, error) {
	cmd.SysProcAttr = cmp.Or(cmd.SysProcAttr, &syscall.SysProcAttr{})
	cmd.SysProcAttr.Setpgid = true
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	guard := exec.Command("/bin/sh", "-c", guardScript) //nolint:noctx // it must outlive us
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: cmd.Process.Pid}
	lifeline, err := guard.StdinPipe()
	if err == nil {
		err = guard.Start()
	}
	if err != nil {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		return nil, err
	}
	p := &Process{cmd: cmd, lifeline: lifeline, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		p.err = cmd.Wait()
		_ = lifeline.Close()
		_ = guard.Wait() // it ends by its own signal
	}()
	return p, nil
}

// Pid returns the process's id.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Signal does nothing to a process that has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Done is closed when the process has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// Ended reports whether the process is gone.
func (p *Process) Ended() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Wait returns how the process ended.
func (p *Process) Wait() error {
	<-p.done
	return p.err
}

// Stop interrupts the process and waits for it, and kills it if that takes too long.
func (p *Process) Stop() {
	_ = p.lifeline.Close()
	defer time.AfterFunc(patience, func() { p.Signal(os.Kill) }).Stop()
	<-p.done
}
