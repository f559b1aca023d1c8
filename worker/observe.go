package worker

import (
	"context"
	"log/slog"
	"time"

	"github.com/gangway/gangway/internal/mail/mailer"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/tracing"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

func (w *Worker) logVerdict(ctx context.Context, claimed store.Job, v verdict, took time.Duration) {
	level := slog.LevelInfo
	switch v.outcome {
	case outcomePostponed:
		level = slog.LevelDebug
	case outcomeRetried, outcomeSuperseded:
		level = slog.LevelWarn
	case outcomeFailed:
		level = slog.LevelError
	}
	attrs := []slog.Attr{
		slog.String("job", claimed.UUID.String()), slog.String("kind", string(claimed.Kind)), slog.String("outcome", string(v.outcome)),
		slog.Int("attempt", claimed.Attempt), slog.Int64("ms", took.Milliseconds()), slog.String("request_id", claimed.RequestID),
	}
	if claimed.UserUUID != nil {
		attrs = append(attrs, slog.String("user", claimed.UserUUID.String()))
	}
	if v.cause != nil {
		attrs = append(attrs, slog.String("error", v.redacted()))
	}
	w.log.LogAttrs(ctx, level, "job", attrs...)
}

func (v verdict) endSpan(span tracing.Span, claimed store.Job) {
	span.Text("messaging.destination.name", claimed.Kind.Queue())
	span.Text("messaging.message.id", claimed.UUID.String())
	span.Text("gangway.app", claimed.AppUUID.String())
	span.Number("gangway.job.attempt", claimed.Attempt)
	span.Text("gangway.job.outcome", string(v.outcome))
	if v.outcome == outcomeRetried || v.outcome == outcomeFailed {
		span.Fail("") // the log line with this span's id has the cause
	}
	span.End()
}

// zeroMetrics creates each series at 0. Prometheus's rate() misses the first event of a series that starts at 1.
func zeroMetrics() {
	for _, kind := range tasks.Kinds() {
		for _, o := range []outcome{outcomeDone, outcomeRetried, outcomeFailed} {
			metrics.Jobs.WithLabelValues(string(kind), string(o))
		}
	}
	for _, class := range mailer.Classes {
		metrics.SMTPErrors.WithLabelValues(string(class))
	}
	metrics.Recovered.WithLabelValues(causeLost)
	metrics.Recovered.WithLabelValues(causeLease)
}
