package timerslack

import (
	"syscall"
	"time"
)

// Allow lets the kernel end this process's sleeps that much late.
func Allow(slack time.Duration) {
	// A build with cgo refuses this, and is only a little slower for it.
	_, _, _ = syscall.AllThreadsSyscall(syscall.SYS_PRCTL, syscall.PR_SET_TIMERSLACK, uintptr(slack), 0) //nolint:gosec // callers pass small constants
}
