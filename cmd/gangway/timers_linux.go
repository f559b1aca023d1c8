package main

import (
	"syscall"
	"time"
)

// relaxTimers lets the kernel end this process's sleeps up to a millisecond late.
// Under load Go's monitor thread otherwise wakes thousands of times a second,
// and each time takes a core from the work.
func relaxTimers() {
	// A build with cgo refuses this, and is only a little slower for it.
	_, _, _ = syscall.AllThreadsSyscall(syscall.SYS_PRCTL, syscall.PR_SET_TIMERSLACK, uintptr(time.Millisecond), 0)
}
