//go:build !linux

package timerslack

import "time"

// Allow does nothing: only Linux has the setting.
func Allow(time.Duration) {}
