package pages

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/store"
)

const pathUnsubscribe = "unsubscribe"

// unsubscribePage takes any post, from any site and without a limit, because mail providers send
// RFC 8058's one click for all their users. It works for a disabled app too.
func (s *Site) unsubscribePage(c *web.Call) error {
	subscriber, err := s.store.Suppressions.Subscriber(c.PathToken("token"))
	if err == nil {
		c.Caller.App, err = s.uses.Apps.ByID(c.Ctx, subscriber.App)
	}
	p := s.newPage(c, subscriber.Locale)
	p.values.Email, p.view.Links = subscriber.Email.Typed, []link{} // its reader does not want a way into the app
	switch {
	case errors.Is(err, store.ErrLinkUnknown):
		return p.show(http.StatusNotFound, "unsubscribeUnknown")
	case err != nil:
		return err
	case c.Request.Method != http.MethodPost:
		return p.ask("unsubscribe", p.form("unsubscribe", "page.unsubscribe.button"))
	}
	if err := s.store.Suppressions.Unsubscribe(c.Ctx, subscriber); err != nil {
		return err
	}
	return p.show(http.StatusOK, "unsubscribed")
}
