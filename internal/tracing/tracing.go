// Package tracing makes OpenTelemetry spans. Until Enable is called, each of its functions returns at once.
// Nobody may give a span an address, a token, a path or another server's words.
package tracing

import (
	"context"
	"net/http"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

const parentHeader = "traceparent"

// tracer is nil while traces are off. It is set only before a process starts its work.
var tracer trace.Tracer

// The kinds of span.
const (
	Server   = trace.SpanKindServer
	Client   = trace.SpanKindClient
	Producer = trace.SpanKindProducer
	Consumer = trace.SpanKindConsumer
)

// Span is one timed step. Its zero value does nothing.
type Span struct{ span trace.Span }

// Start begins a span, and a trace if ctx has none.
func Start(ctx context.Context, kind trace.SpanKind, name string) (context.Context, Span) {
	if tracer == nil {
		return ctx, Span{}
	}
	ctx, span := tracer.Start(ctx, name, trace.WithSpanKind(kind))
	return ctx, Span{span}
}

// Step is Start for work that is only of interest as a part of a trace.
func Step(ctx context.Context, kind trace.SpanKind, name string) (context.Context, Span) {
	if tracer == nil || !trace.SpanContextFromContext(ctx).IsValid() {
		return ctx, Span{}
	}
	return Start(ctx, kind, name)
}

// Text sets an attribute.
func (s Span) Text(key, value string) {
	if s.span != nil {
		s.span.SetAttributes(attribute.String(key, value))
	}
}

// Number sets an attribute.
func (s Span) Number(key string, value int) {
	if s.span != nil {
		s.span.SetAttributes(attribute.Int(key, value))
	}
}

// Fail marks the span as an error.
func (s Span) Fail(description string) {
	if s.span != nil {
		s.span.SetStatus(codes.Error, description)
	}
}

// End ends the span.
func (s Span) End() {
	if s.span != nil {
		s.span.End()
	}
}

// EndWith ends the span, as an error if err is not nil. It leaves out err's text, which may quote anything.
func (s Span) EndWith(err error) {
	if err != nil {
		s.Fail("")
	}
	s.End()
}

// Parent returns the span in ctx as a W3C traceparent, or "".
func Parent(ctx context.Context) string {
	if tracer == nil {
		return ""
	}
	carrier := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, carrier)
	return carrier[parentHeader]
}

// Continue returns a context whose spans are children of a traceparent. It ignores one that is empty or malformed.
func Continue(ctx context.Context, parent string) context.Context {
	if tracer == nil {
		return ctx
	}
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{parentHeader: parent})
}

// FromHeader is Continue for a request. It drops the tracestate, which is the caller's own text.
func FromHeader(ctx context.Context, header http.Header) context.Context {
	return Continue(ctx, header.Get("Traceparent"))
}

// ToHeader lets the receiver of a request continue the trace.
func ToHeader(ctx context.Context, header http.Header) {
	if parent := Parent(ctx); parent != "" {
		header.Set(parentHeader, parent)
	}
}
