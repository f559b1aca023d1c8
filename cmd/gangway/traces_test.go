package main

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

// collector is an OTLP receiver.
type collector struct {
	URL string

	mu       sync.Mutex
	spans    []*tracepb.Span
	services map[string]bool
	raw      []byte
}

func startCollector(t *testing.T) *collector {
	c := &collector{services: map[string]bool{}}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		var traces tracepb.TracesData // an export request has the same encoding
		assert.NoError(t, proto.Unmarshal(body, &traces))
		assert.Equal(t, []string{"/v1/traces", "letmein"}, []string{r.URL.Path, r.Header.Get("X-Key")})
		c.mu.Lock()
		defer c.mu.Unlock()
		c.raw = append(c.raw, body...)
		for _, resource := range traces.ResourceSpans {
			for _, attribute := range resource.Resource.Attributes {
				if attribute.Key == "service.name" {
					c.services[attribute.Value.GetStringValue()] = true
				}
			}
			for _, scope := range resource.ScopeSpans {
				c.spans = append(c.spans, scope.Spans...)
			}
		}
	}))
	t.Cleanup(server.Close)
	c.URL = server.URL
	return c
}

// paths returns each span of a trace as the names from the root down to it. A failed span's name ends in "!".
func (c *collector) paths(trace string) (paths []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var pathOf func(*tracepb.Span) string
	pathOf = func(span *tracepb.Span) string {
		name := span.Name
		if span.Status.GetCode() == tracepb.Status_STATUS_CODE_ERROR {
			name += "!"
		}
		for _, other := range c.spans {
			if bytes.Equal(other.SpanId, span.ParentSpanId) {
				return pathOf(other) + " > " + name
			}
		}
		return hex.EncodeToString(span.ParentSpanId) + " > " + name
	}
	for _, span := range c.spans {
		if hex.EncodeToString(span.TraceId) == trace {
			paths = append(paths, pathOf(span))
		}
	}
	return paths
}

func TestOneTraceRunsFromTheRequestToTheMail(t *testing.T) {
	t.Parallel()
	const trace, caller, unsampled = "0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331", "1af7651916cd43dd8448eb211c80319c"
	traces := startCollector(t)
	app := testkit.New(t, testkit.Options{Env: Env{"OTEL_EXPORTER_OTLP_ENDPOINT": traces.URL, "OTEL_EXPORTER_OTLP_HEADERS": "x-key=letmein"}}).NewApp()
	parents := make(chan string, 2)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { parents <- r.Header.Get("Traceparent") }))
	defer receiver.Close()
	api := app.StartAPI()
	app.Keyed("POST", "/webhooks", J{"url": receiver.URL + "/secret-path", "events": []string{"user.created"}}).Is(201)

	app.Public("POST", "/users?language=en", app.Form(mira), "traceparent", "00-"+trace+"-"+caller+"-01", "tracestate", "who=secret-state").Is(201)
	testkit.Await(t, "the tasks", func() bool {
		return app.Redis.Exists(t.Context(), "asynq:{mail}:pending", "asynq:{webhooks}:pending").Val() == 2
	})
	require.NoError(t, app.Redis.FlushAll(t.Context()).Err())
	mend := app.Mail.Refuse(smtptest.Recipient, 451, "4.3.0 Later, "+mira)
	worker := app.StartWorker()
	testkit.Await(t, "a retry", func() bool { return app.Log.Has(`"outcome":"retried"`) })
	mend()
	link := app.Mail.Await(mira, 1)
	assert.Regexp(t, "^00-"+trace+"-[0-9a-f]{16}-01$", <-parents)
	app.Confirm(mira, 1).Is(200)
	app.Get("/users/" + mira)
	app.Do("GET", "/nowhere/"+mira, nil).Is(404)
	app.Public("POST", "/users?language=en", app.Form(noor), "traceparent", "00-"+unsampled+"-"+caller+"-00").Is(201)
	app.Settle()
	api.Terminate()
	worker.Terminate()

	const commit = caller + " > POST /api/v1/users > commit > "
	assert.Subset(t, traces.paths(trace), []string{
		commit + "enqueue mail:confirmation",
		commit + "process mail:confirmation! > smtp send!",
		commit + "process mail:confirmation > smtp send",
		commit + "process webhook:deliver > webhook POST",
	})
	assert.Empty(t, traces.paths(unsampled))
	assert.Equal(t, map[string]bool{"gangway-api": true, "gangway-worker": true}, traces.services)
	for _, secret := range []string{"example.com", link.Token(), app.Keys.Write, "secret-", testkit.Password} {
		assert.NotContains(t, string(traces.raw), secret)
	}
	assert.Regexp(t, `"msg":"request".*"trace_id":"`+trace, app.Log.String())
	assert.Regexp(t, `"msg":"job".*"trace_id":"`+trace, app.Log.String())
}

func TestACollectorThatHangsHoldsUpNothing(t *testing.T) {
	t.Parallel()
	asked, released := make(chan struct{}, 100), make(chan struct{})
	hanging := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		asked <- struct{}{}
		<-released
	}))
	defer hanging.Close()
	defer close(released)
	app := testkit.New(t, testkit.Options{Env: Env{
		"OTEL_EXPORTER_OTLP_ENDPOINT": hanging.URL, "OTEL_EXPORTER_OTLP_TIMEOUT": "3600000", "OTEL_BSP_EXPORT_TIMEOUT": "3600000",
		"OTEL_BSP_MAX_QUEUE_SIZE": "2", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE": "1",
	}}).NewApp()
	api, worker := app.StartAPI(), app.StartWorker()
	app.NewUser(mira)
	<-asked
	<-asked

	for n := range 5 {
		app.NewUser(fmt.Sprint("user", n, "@example.com"))
	}
	api.Terminate()
	worker.Terminate()
}

func TestTracesAreOffUnlessAskedFor(t *testing.T) {
	t.Parallel()
	traces := startCollector(t)
	app := testkit.New(t, testkit.Options{}).NewApp()
	for n, settings := range []Env{
		{}, {"OTEL_SDK_DISABLED": "TRUE"}, {"OTEL_TRACES_EXPORTER": "none"}, {"OTEL_EXPORTER_OTLP_PROTOCOL": "grpc"},
	} {
		if n > 0 {
			settings["OTEL_EXPORTER_OTLP_ENDPOINT"] = traces.URL
		}
		api := app.StartAPI(settings)
		app.Public("POST", "/users?language=en", app.Form(fmt.Sprint(n, mira)), "traceparent", "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01").Is(201)
		api.Terminate()
	}
	assert.Empty(t, traces.raw)
	assert.Empty(t, app.SQL("SELECT id FROM jobs WHERE trace_parent IS NOT NULL"))
	assert.False(t, app.Log.Has("trace_id"))
	assert.True(t, app.Log.Has("http/protobuf"))
}
