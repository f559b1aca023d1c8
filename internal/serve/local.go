package serve

import (
	"net"
	"net/http"
	"net/url"
)

// WithoutNames guards a handler that has no password against DNS rebinding: another site can
// point its own name at 127.0.0.1 and then read our answers. So only IP addresses and localhost pass.
func WithoutNames(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if host := (&url.URL{Host: r.Host}).Hostname(); host != "localhost" && net.ParseIP(host) == nil {
			http.Error(w, "Open this page as localhost or by its IP address.", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
