package testkit

import (
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Log gathers output. A failed test prints its end.
type Log struct {
	mu    sync.Mutex
	text  strings.Builder
	limit int // if set, what comes after so many bytes is dropped
}

// NewLog also fails the test if a process reported a race or a panic.
func NewLog(t testing.TB) *Log {
	log := new(Log)
	t.Cleanup(func() {
		text := log.String()
		for _, alarm := range []string{"DATA RACE", "panic: ", `"msg":"panic"`} {
			if _, rest, found := strings.Cut(text, alarm); found {
				assert.Fail(t, alarm, rest[:min(len(rest), 5000)])
			}
		}
		if t.Failed() {
			t.Log(text[max(len(text)-5000, 0):])
		}
	})
	return log
}

func (l *Log) Write(part []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.limit > 0 && l.text.Len() >= l.limit {
		return len(part), nil
	}
	return l.text.Write(part)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// Has reports whether text was written.
func (l *Log) Has(text string) bool { return strings.Contains(l.String(), text) }
