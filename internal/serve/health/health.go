// Package health answers liveness and readiness probes.
package health

import (
	"context"
	"encoding/json"
	"net/http"
	"sync"
	"time"
)

// Check is one thing that a process needs.
type Check struct {
	Name string
	Run  func(context.Context) error
	// Optional is set on one that is only shown.
	Optional bool
}

type report struct {
	Status string            `json:"status"`
	Checks map[string]string `json:"checks,omitempty"`
}

// Live answers 200 for as long as the process runs.
func Live(w http.ResponseWriter, _ *http.Request) { write(w, http.StatusOK, report{Status: "ok"}) }

// Ready answers 200 if all checks pass, else 503 with what is lacking.
func Ready(checks ...Check) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
		defer cancel()
		errs := make([]error, len(checks))
		var running sync.WaitGroup
		for i, check := range checks {
			running.Go(func() { errs[i] = check.Run(ctx) })
		}
		running.Wait()

		status, answer := http.StatusOK, report{Status: "ok", Checks: make(map[string]string)}
		for i, check := range checks {
			answer.Checks[check.Name] = "ok"
			if errs[i] != nil {
				answer.Checks[check.Name] = errs[i].Error()
			}
			if errs[i] != nil && !check.Optional {
				status, answer.Status = http.StatusServiceUnavailable, "unavailable"
				w.Header().Set("Retry-After", "2")
			}
		}
		write(w, status, answer)
	}
}

func write(w http.ResponseWriter, status int, answer report) {
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(answer) // this fails only if the client has gone
}
