package tracing

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"strings"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"golang.org/x/time/rate"
)

// flushPatience is all that a dead collector can add to a shutdown.
const flushPatience = 2 * time.Second

// Enable turns traces on if OpenTelemetry's variables name a collector. It returns a logger whose lines carry the
// trace's id, and a function that sends the last spans. A platform may set those variables for
// all of its programs, so a wrong one only gets a warning.
func Enable(ctx context.Context, log *slog.Logger, role, version string) (_ *slog.Logger, flush func()) {
	if !isWanted() {
		return log, func() {}
	}
	if traceSetting("PROTOCOL") == "grpc" {
		log.Warn("traces are off, because Gangway sends them only over HTTP: set OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf, and use the collector's port 4318")
		return log, func() {}
	}
	warning := rate.Sometimes{Interval: time.Minute}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) {
		warning.Do(func() { log.Warn("traces cannot be sent", "error", err) })
	}))
	exporter, err := otlptracehttp.New(ctx)
	if err != nil {
		log.Warn("traces are off", "error", err)
		return log, func() {}
	}
	service, err := resource.New(ctx, resource.WithTelemetrySDK(),
		resource.WithAttributes(attribute.String("service.name", "gangway-"+role), attribute.String("service.version", version)), resource.WithFromEnv())
	if err != nil {
		otel.Handle(err) // the attributes that could be read are still there
	}
	// The batcher drops spans when its queue is full, so nobody waits for the collector.
	provider := sdk.NewTracerProvider(sdk.WithBatcher(exporter), sdk.WithResource(service))
	tracer = provider.Tracer("gangway")
	return slog.New(withTraceID{log.Handler()}), func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushPatience)
		defer cancel()
		_ = provider.Shutdown(ctx) // the error handler has logged any trouble with the collector
	}
}

func traceSetting(name string) string {
	return strings.TrimSpace(cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name)))
}

func isWanted() bool {
	exporter := strings.ToLower(os.Getenv("OTEL_TRACES_EXPORTER"))
	if strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true") {
		return false
	}
	return strings.Contains(exporter, "otlp") || exporter == "" && traceSetting("ENDPOINT") != ""
}

type withTraceID struct{ slog.Handler }

func (h withTraceID) Handle(ctx context.Context, record slog.Record) error {
	if span := trace.SpanContextFromContext(ctx); span.IsValid() {
		record.AddAttrs(slog.String("trace_id", span.TraceID().String()), slog.String("span_id", span.SpanID().String()))
	}
	return h.Handler.Handle(ctx, record)
}

func (h withTraceID) WithAttrs(attrs []slog.Attr) slog.Handler {
	return withTraceID{h.Handler.WithAttrs(attrs)}
}

func (h withTraceID) WithGroup(name string) slog.Handler {
	return withTraceID{h.Handler.WithGroup(name)}
}
