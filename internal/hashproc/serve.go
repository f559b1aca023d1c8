package hashproc

import (
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/trustelem/zxcvbn/frequency"

	"github.com/gangway/gangway/internal/timerslack"
)

// Argument makes the program a hashing process, if it is the only one.
const Argument = "--hashing-process"

// Environment replaces the API's, which holds secrets. With GOGC on,
// Go would return the pages that the next hash needs.
func Environment() []string { return []string{"GOMAXPROCS=1", "GOGC=off"} }

// The process takes over here and not in main, before the other packages have loaded
// their tables. It then starts quickly, and has almost no heap to collect.
func init() {
	if len(os.Args) != 2 || os.Args[1] != Argument {
		return
	}
	clear(frequency.FrequencyLists)         // the one large table that loads even sooner
	timerslack.Allow(20 * time.Millisecond) // nothing here waits for a timer
	// Supervisors and terminals signal the whole group, but the API's last requests still need their hashes.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	_ = os.WriteFile("/proc/self/comm", []byte("gangway-hash"), 0) // or top would call it "exe"
	// An init is locked to its thread, and would change threads with each of Argon2's goroutines.
	go func() {
		serve(os.Stdin, os.Stdout)
		os.Exit(0)
	}()
	select {}
}

// serve answers jobs until the API closes a pipe or dies.
func serve(input io.Reader, output io.Writer) {
	for {
		job, cores, err := readJob(input)
		if err != nil {
			return
		}
		runtime.GOMAXPROCS(cores)
		if _, err := output.Write(slices.Concat(job.Salt, job.Run())); err != nil {
			return
		}
		runtime.GC() // so that the next hash gets the same memory
	}
}
