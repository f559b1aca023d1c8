// Package metrics declares every Prometheus metric. Each label takes its values
// from a fixed set, never from a request.
package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

var (
	quick = []float64{.001, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 15, 60}
	slow  = []float64{.05, .1, .25, .5, 1, 2.5, 5, 15, 30, 60, 300, 1800, 21600}
)

// The API's metrics.
var (
	Requests = promauto.NewCounterVec(prometheus.CounterOpts{
		Name: "gangway_http_requests_total", Help: "Requests answered.",
	}, []string{"route", "status"})
	RequestDuration = promauto.NewHistogramVec(prometheus.HistogramOpts{
		Name: "gangway_http_request_duration_seconds", Help: "Time to answer a request.", Buckets: quick,
	}, []string{"route"})
	HashWait = promauto.NewHistogram(prometheus.HistogramOpts{
		Name: "gangway_hash_wait_seconds", Help: "Time that a password hash waited for its turn.", Buckets: quick,
	})
	DispatchMisses = promauto.NewCounter(prometheus.CounterOpts{
		Name: "gangway_dispatch_misses_total", Help: "Jobs that could not be handed to Redis and were left to the sweep.",
	})
	MailReports = promauto.NewCounterVec(prometheus.CounterOpts{
		Name: "gangway_mail_reports_total", Help: "Reports of mail providers about our mails, without repeats.",
	}, []string{"outcome"})
	BreachChecks = promauto.NewCounterVec(prometheus.CounterOpts{
		Name: "gangway_breach_checks_total", Help: "Passwords that were looked up in the breach service.",
	}, []string{"result"})
	DisposableDomains = promauto.NewGauge(prometheus.GaugeOpts{
		Name: "gangway_disposable_domains", Help: "Domains in the list of disposable ones.",
	})
	DisposableRefreshFailures = promauto.NewCounter(prometheus.CounterOpts{
		Name: "gangway_disposable_refresh_failures_total", Help: "Refreshes of that list after which the last good one stayed.",
	})
)

// The worker's metrics.
var (
	Jobs = promauto.NewCounterVec(prometheus.CounterOpts{
		Name: "gangway_jobs_total", Help: "Runs of jobs, by how they ended.",
	}, []string{"kind", "outcome"})
	JobDuration = promauto.NewHistogramVec(prometheus.HistogramOpts{
		Name: "gangway_job_duration_seconds", Help: "Time that one run of a job took.", Buckets: quick,
	}, []string{"kind"})
	SignUpToMail = promauto.NewHistogram(prometheus.HistogramOpts{
		Name: "gangway_signup_to_mail_seconds", Help: "Time from a sign-up or resend until the mail server took the confirmation.", Buckets: slow,
	})
	Recovered = promauto.NewCounterVec(prometheus.CounterOpts{
		Name: "gangway_jobs_recovered_total", Help: "Jobs that the sweep dispatched again.",
	}, []string{"cause"})
	SMTPErrors = promauto.NewCounterVec(prometheus.CounterOpts{
		Name: "gangway_smtp_errors_total", Help: "Mails that the mail server did not take.",
	}, []string{"class"})
	SMTPTaken = promauto.NewCounterVec(prometheus.CounterOpts{
		Name: "gangway_smtp_taken_total", Help: "Mails that a mail server took.",
	}, []string{"server"})
	SMTPServerUp = promauto.NewGaugeVec(prometheus.GaugeOpts{
		Name: "gangway_smtp_server_up", Help: "0 while a mail server is away, or has refused us the last mail.",
	}, []string{"server"})
)
