package serve

import (
	"net"
	"net/http"
	"net/url"
)

// WithoutNames guards a handler that has no password. A web page can point a
// name of its own at 127.0.0.1, and would then count as the same site.
func WithoutNames(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if host := (&url.URL{Host: r.Host}).Hostname(); host != "localhost" && net.ParseIP(host) == nil {
			http.Error(w, "Open this page as localhost or by its IP address.", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
