package pages

import (
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/gangway/gangway/api/internal/web"
)

// ServeStray answers a person who has come to a path that is no route, and reports whether it did.
// Mail programs cut links off or add to them, and a proxy may leave its prefix in place.
func (s *Site) ServeStray(g *gin.Context) bool {
	method, path := g.Request.Method, strings.ToLower(g.Request.URL.Path)
	if !slices.Contains(pageMethods, method) || strings.Contains(path, "/api/v1") {
		return false
	}
	page, token, found := s.guessLink(path)
	if !found && !strings.Contains(g.GetHeader("Accept"), "text/html") {
		return false
	}
	g.AddParam(page.tokenParam, token)
	s.handler(method, page)(g)
	return true
}

// guessLink finds the last of the pages' names in a path, and the token after it. A name may be cut short at the end.
// Without any, it chooses the reset page, because the link that this offers helps every account, confirmed or not.
func (s *Site) guessLink(path string) (page linkRoute, token string, found bool) {
	segments := strings.FieldsFunc(path, func(r rune) bool { return r == '/' })
	for i, segment := range slices.Backward(segments) {
		segment, _ = web.ParseLinkToken(segment) // without punctuation around it
		last := i == len(segments)-1
		for _, page := range s.linkRoutes() {
			switch {
			case segment == page.name && !last:
				return page, segments[i+1], true
			case last && len(segment) >= 3 && strings.HasPrefix(page.name, segment):
				return page, "", true
			}
		}
	}
	return s.resetRoute(), "", false
}
