// Package timerslack calms Go's monitor thread. Under load it otherwise wakes
// thousands of times a second, and each time takes a core from the work.
package timerslack
