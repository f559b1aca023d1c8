package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

var (
	backlogJobs = prometheus.NewDesc("gangway_backlog_jobs", "Jobs that are pending or running.", []string{"queue"}, nil)
	backlogAge  = prometheus.NewDesc("gangway_backlog_oldest_seconds", "Age of the oldest pending or running job.", []string{"queue"}, nil)
	failedJobs  = prometheus.NewDesc("gangway_failed_jobs", "Jobs that gave up and wait for an operator.", []string{"queue"}, nil)
)

// Backlog is one queue's unfinished work.
type Backlog struct {
	Queue  string
	Jobs   int
	Oldest time.Duration
	Failed int
}

// Backlogs is a collector that reads PostgreSQL at each scrape. The API reports
// it too, so that a backlog shows when no worker is left.
type Backlogs func(context.Context) ([]Backlog, error)

// Describe implements prometheus.Collector.
func (Backlogs) Describe(out chan<- *prometheus.Desc) {
	out <- backlogJobs
	out <- backlogAge
	out <- failedJobs
}

// Collect reports nothing while PostgreSQL is away: an error would fail the whole scrape.
func (read Backlogs) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	backlogs, _ := read(ctx)
	for _, b := range backlogs {
		out <- prometheus.MustNewConstMetric(backlogJobs, prometheus.GaugeValue, float64(b.Jobs), b.Queue)
		out <- prometheus.MustNewConstMetric(backlogAge, prometheus.GaugeValue, b.Oldest.Seconds(), b.Queue)
		out <- prometheus.MustNewConstMetric(failedJobs, prometheus.GaugeValue, float64(b.Failed), b.Queue)
	}
}
