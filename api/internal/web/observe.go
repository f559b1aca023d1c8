package web

import (
	"log/slog"
	"regexp"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/metrics"
)

const (
	headerRequestID = "X-Request-Id"
	keyReason       = "reason" // of a refusal's first problem
)

var saneRequestID = regexp.MustCompile(`^[\w.:=-]{1,100}$`)

// Observe gives each request an id, and logs and counts it. It names the route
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

		g.Next()

		route, level, took := "unmatched", slog.LevelInfo, time.Since(started)
		if g.FullPath() != "" {
			route = g.Request.Method + " " + g.FullPath()
		}
		if route == "GET /healthz" || route == "GET /readyz" {
			level = slog.LevelDebug
		}
		metrics.Requests.WithLabelValues(route, strconv.Itoa(g.Writer.Status())).Inc()
		metrics.RequestDuration.WithLabelValues(route).Observe(took.Seconds())
		attributes := []slog.Attr{slog.String("route", route), slog.Int("status", g.Writer.Status()), slog.Int64("ms", took.Milliseconds()), slog.String("request_id", id)}
		if reason := g.GetString(keyReason); reason != "" {
			attributes = append(attributes, slog.String("reason", reason))
		}
		log.LogAttrs(g.Request.Context(), level, "request", attributes...)
	}
}
