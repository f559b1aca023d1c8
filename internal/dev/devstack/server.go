// Package devstack runs private PostgreSQL and Redis servers on loopback, for
// `gangway dev` and the tests.
package devstack

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/gangway/gangway/internal/dev/child"
	"github.com/gangway/gangway/internal/secret"
)

// Options say where and how a server runs.
type Options struct {
	Dir string // for its data and log
	// Settings are added to its own: "name=value" for PostgreSQL, "name value" for Redis.
	Settings []string
	Notify   func(string) // hears of slow steps; may be nil
}

// Server is a running server.
type Server struct {
	URL     string
	Port    int
	Source  string         // which one was chosen, for people
	Process *child.Process // nil for the in-process Redis
	Stop    func()
}

// FreePort returns a port below the range that the system uses for outgoing
// connections. One of those could otherwise take the port before the server opens it.
func FreePort() int {
	for {
		port := 10000 + rand.N(22000)
		// The UDP port of the same number is a lock that all processes see. It keeps
		// other callers off this port until the server has had time to open it.
		claim, err := net.ListenPacket("udp", Loopback(port)) //nolint:noctx // it cannot block
		if err == nil {
			time.AfterFunc(time.Minute, func() { _ = claim.Close() })
		}
		if !errors.Is(err, syscall.EADDRINUSE) && !taken(port) {
			return port
		}
	}
}

// taken leaves other errors to come up again when the server starts.
func taken(port int) bool {
	listener, err := net.Listen("tcp", Loopback(port)) //nolint:noctx // it cannot block
	if err == nil {
		_ = listener.Close()
	}
	return errors.Is(err, syscall.EADDRINUSE)
}

// PortOf returns the port that a folder's server had last time if it is free, so that its URL stays valid.
func PortOf(dir string) (int, error) {
	path := filepath.Join(dir, "port")
	last, _ := os.ReadFile(path) // none before the first start
	if port, err := strconv.Atoi(string(last)); err == nil && !taken(port) {
		return port, nil
	}
	port := FreePort()
	return port, os.WriteFile(path, []byte(strconv.Itoa(port)), 0o600)
}

// Loopback returns the address of a port.
func Loopback(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }

// Secret returns the random text in a file, and writes it first if need be.
func Secret(path string) (string, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(text) == 0 {
		text = []byte(secret.NewToken(""))
		err = os.WriteFile(path, text, 0o600)
	}
	return string(text), err
}

// claim locks a server's folder. The server inherits the lock, so getting it
// proves that an earlier one is gone.
func claim(ctx context.Context, dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	locked := func() bool { return syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil }
	if !await(ctx, 8*time.Second, nil, locked) {
		_ = folder.Close()
		return nil, fmt.Errorf("%s is in use by another server: stop the other `gangway dev`, or pass another --dir", dir)
	}
	return folder, nil
}

// launch starts a server in a claimed folder, and waits until it is ready.
func launch(ctx context.Context, cmd *exec.Cmd, folder *os.File, ready func() bool) (*child.Process, error) {
	logPath := filepath.Join(folder.Name(), "log")
	log, err := os.Create(logPath)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = log, log, []*os.File{folder}
	process, err := child.Start(cmd)
	if err != nil {
		return nil, err
	}
	if await(ctx, time.Minute, process.Done(), ready) {
		return process, nil
	}
	process.Stop()
	output, _ := os.ReadFile(logPath)
	return nil, errors.Join(ctx.Err(), fmt.Errorf("%s did not start:\n%s", filepath.Base(cmd.Path), strings.TrimSpace(string(output))))
}

func await(ctx context.Context, limit time.Duration, hopeless <-chan struct{}, done func() bool) bool {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for !done() {
		select {
		case <-time.After(20 * time.Millisecond):
		case <-hopeless:
			return false
		case <-ctx.Done():
			return false
		}
	}
	return true
}
