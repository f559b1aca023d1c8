package password

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/argon2"

	"github.com/gangway/gangway/internal/hashproc"
)

// From the tests of Argon2's reference implementation.
const referenceHash = "$argon2id$v=19$m=65536,t=2,p=1$c29tZXNhbHQ$CTFhFdXPJO1aFaMaO6Mm5c8y7cJHAph8ArZWb2GRPPc"

// busyHasher has just hashed, so its next hash goes to a process.
func busyHasher(t *testing.T, slots int) (*Hasher, *strings.Builder) {
	log := new(strings.Builder)
	h := NewHasher(Params{MemoryKiB: worthAProcessKiB, Passes: 1, Lanes: 1}, slots, slog.New(slog.NewTextHandler(log, nil)))
	h.processes.idleLife, h.processes.hangLimit = time.Hour, time.Minute
	t.Cleanup(func() {
		for _, proc := range idle(h) {
			h.processes.retire(proc)
		}
	})
	hashRightly(t, h, "the first")
	require.Empty(t, idle(h), "a lone hash starts no process")
	return h, log
}

func idle(h *Hasher) []*process {
	h.processes.mu.Lock()
	defer h.processes.mu.Unlock()
	return append([]*process(nil), h.processes.idle...)
}

func onlyProcess(t *testing.T, h *Hasher) *os.Process {
	t.Helper()
	require.Len(t, idle(h), 1)
	return idle(h)[0].cmd.Process
}

// hashRightly compares the Hasher's result with the library's.
func hashRightly(t *testing.T, h *Hasher, password string) {
	t.Helper()
	hash, err := h.Hash(t.Context(), password)
	assert.NoError(t, err)
	if p, salt, key, err := splitHash(hash); assert.NoError(t, err) {
		assert.Equal(t, argon2.IDKey([]byte(password), salt, p.Passes, p.MemoryKiB, p.Lanes, 32), key)
	}
}

func TestOneProcessServesHashesOfAnyShape(t *testing.T) {
	h, log := busyHasher(t, 1)
	right, err := h.Verify(t.Context(), "password", referenceHash)
	require.NoError(t, err)
	assert.True(t, right)
	first := onlyProcess(t, h)

	for _, h.params = range []Params{{1024, 1, 1}, {1025, 3, 4}, {2040, 1, 255}} {
		for _, password := range []string{"", "\x00\n", "café", strings.Repeat("more than a pipe holds", 4000)} {
			hashRightly(t, h, password)
		}
	}
	assert.Same(t, first, onlyProcess(t, h))
	assert.Empty(t, log.String())
}

func TestHashesAtOnceKeepTheirOwnResults(t *testing.T) {
	h, log := busyHasher(t, 3)
	var hashes sync.WaitGroup
	for i := range 30 {
		hashes.Go(func() { hashRightly(t, h, fmt.Sprint("password ", i)) })
	}
	hashes.Wait()
	assert.Contains(t, []int{2, 3}, len(idle(h)))
	assert.Empty(t, log.String())
}

func TestAHashSurvivesItsProcess(t *testing.T) {
	h, log := busyHasher(t, 1)
	hashRightly(t, h, "starts one")
	first := onlyProcess(t, h)
	require.NoError(t, first.Signal(syscall.SIGTERM))
	require.NoError(t, first.Signal(os.Interrupt))
	hashRightly(t, h, "during a shutdown")
	assert.Same(t, first, onlyProcess(t, h))

	require.NoError(t, first.Kill())
	hashRightly(t, h, "after a kill")
	assert.Contains(t, log.String(), "signal: killed")
	hashRightly(t, h, "during the rest")
	assert.Empty(t, idle(h))
	h.processes.lastFailure = time.Now().Add(-restAfterFailure)
	hashRightly(t, h, "starts another")
	assert.NotSame(t, first, onlyProcess(t, h))
}

func TestAHashNeedsNoProcess(t *testing.T) {
	for script, cause := range map[string]string{
		"":                  "no such file",
		"#!/bin/sh\nexit 3": "exit status 3",
		"#!/bin/sh\nprintf %0100d 7; exec cat >/dev/null": "not the job's answer",
	} {
		h, log := busyHasher(t, 1)
		h.processes.program = filepath.Join(t.TempDir(), "program")
		if script != "" {
			require.NoError(t, os.WriteFile(h.processes.program, []byte(script), 0o700))
		}
		hashRightly(t, h, "tide and time")
		hashRightly(t, h, "tide and time")
		assert.Contains(t, log.String(), cause)
		assert.Equal(t, 1, strings.Count(log.String(), "\n"), "one warning")
		assert.Empty(t, idle(h))
	}
}

func TestAHashOutlastsAHangingProcess(t *testing.T) {
	h, log := busyHasher(t, 1)
	hashRightly(t, h, "starts one")
	hanging := onlyProcess(t, h)
	require.NoError(t, hanging.Signal(syscall.SIGSTOP))
	h.processes.hangLimit = 100 * time.Millisecond
	right, err := h.Verify(t.Context(), "password", referenceHash)
	require.NoError(t, err)
	assert.True(t, right)
	assert.NoDirExists(t, fmt.Sprint("/proc/", hanging.Pid))
	assert.Contains(t, log.String(), "no answer in 100ms")
}

// Without its verdict, a wrong guess would go uncounted.
func TestAClientThatLeavesInMidHashEndsNeitherHashNorProcess(t *testing.T) {
	h, log := busyHasher(t, 1)
	hashRightly(t, h, "starts one")
	first := onlyProcess(t, h)
	require.NoError(t, first.Signal(syscall.SIGSTOP))
	ctx, leave := context.WithCancel(t.Context())
	go func() {
		assert.Eventually(t, func() bool { return len(idle(h)) == 0 }, time.Minute, time.Millisecond)
		leave()
		assert.NoError(t, first.Signal(syscall.SIGCONT))
	}()
	right, err := h.Verify(ctx, "a wrong guess", referenceHash)
	require.NoError(t, err)
	assert.False(t, right)
	assert.Same(t, first, onlyProcess(t, h))
	assert.Empty(t, log.String())
}

func TestAfterAQuietTimeALoneHashStartsNoProcess(t *testing.T) {
	h, _ := busyHasher(t, 1)
	h.processes.lastHash = time.Now().Add(-h.processes.idleLife)
	hashRightly(t, h, "a lone one")
	assert.Empty(t, idle(h))
}

func TestAnIdleProcessEnds(t *testing.T) {
	pool := &processes{program: ownProgram, idleLife: time.Millisecond, hangLimit: time.Minute}
	proc, err := pool.take()
	require.NoError(t, err)
	pool.keep(proc)
	require.Eventually(t, func() bool { return proc.cmd.Process.Signal(syscall.Signal(0)) != nil }, time.Minute, time.Millisecond)

	job := hashproc.Job{MemoryKiB: 8, Passes: 1, Lanes: 1}
	for i := range 20 { // some come just as their process is due to end
		time.Sleep(time.Duration(i) * 100 * time.Microsecond)
		key, err := pool.run(job)
		require.NoError(t, err)
		assert.Equal(t, job.Run(), key)
	}
}
