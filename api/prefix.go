package api

import (
	"net/http"
	"regexp"
	"strings"
)

// ownPath matches the start of every route.
var ownPath = regexp.MustCompile(`^/(api/v1|a|confirm|invitation|reset|email|undo|admission|unsubscribe|healthz|readyz)(/|$)`)

// alsoUnder serves next both at the root and under the public URL's path, so that a proxy may or may not strip that.
func alsoUnder(prefix string, next http.Handler) http.Handler {
	if prefix == "" {
		return next
	}
	stripped := http.StripPrefix(prefix, next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// What follows must be one of our paths. A prefix such as /api also begins some paths that are already stripped.
		if rest, found := strings.CutPrefix(r.URL.Path, prefix); found && ownPath.MatchString(rest) {
			stripped.ServeHTTP(w, r)
		} else {
			next.ServeHTTP(w, r)
		}
	})
}
