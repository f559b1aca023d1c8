package web

import (
	"log/slog"
	"net/http"
	"regexp"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/tracing"
)

const (
	headerRequestID = "X-Request-Id"
	keyReason       = "reason" // of a refusal's first problem
)

var saneRequestID = regexp.MustCompile(`^[\w.:=-]{1,100}$`)

// Observe gives each request an id, and logs, counts and traces it. It names the route
// and never the path, which may hold a token or an address.
func Observe(log *slog.Logger) gin.HandlerFunc {
	return func(g *gin.Context) {
		started := time.Now()
		id := g.GetHeader(headerRequestID)
		if !saneRequestID.MatchString(id) {
			id = uuid.NewString()
		}
		g.Header(headerRequestID, id)
		g.Header("Cache-Control", "no-store")
		g.Header("X-Content-Type-Options", "nosniff")

		route, level := "unmatched", slog.LevelInfo
		if g.FullPath() != "" {
			route = g.Request.Method + " " + g.FullPath()
		}
		if route == "GET /healthz" || route == "GET /readyz" {
			level = slog.LevelDebug
		} else {
			defer trace(g, route, id)()
		}

		g.Next()

		took := time.Since(started)
		metrics.Requests.WithLabelValues(route, strconv.Itoa(g.Writer.Status())).Inc()
		metrics.RequestDuration.WithLabelValues(route).Observe(took.Seconds())
		attributes := []slog.Attr{slog.String("route", route), slog.Int("status", g.Writer.Status()), slog.Int64("ms", took.Milliseconds()), slog.String("request_id", id)}
		if reason := g.GetString(keyReason); reason != "" {
			attributes = append(attributes, slog.String("reason", reason))
		}
		log.LogAttrs(g.Request.Context(), level, "request", attributes...)
	}
}

func trace(g *gin.Context, route, requestID string) (end func()) {
	ctx, span := tracing.Start(tracing.FromHeader(g.Request.Context(), g.Request.Header), tracing.Server, route)
	if span == (tracing.Span{}) {
		return func() {}
	}
	g.Request = g.Request.WithContext(ctx)
	return func() {
		if g.FullPath() != "" {
			span.Text("http.request.method", g.Request.Method)
			span.Text("http.route", g.FullPath())
		}
		span.Number("http.response.status_code", g.Writer.Status())
		span.Text("gangway.request_id", requestID)
		if reason := g.GetString(keyReason); reason != "" {
			span.Text("gangway.reason", reason)
		}
		if g.Writer.Status() >= http.StatusInternalServerError {
			span.Fail("")
		}
		span.End()
	}
}
