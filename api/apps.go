package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/store"
)

func getApp(c *web.Call) error { return sendOne(c, http.StatusOK, "apps", c.App(), nil) }

func (s *server) updateApp(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	app, err := s.uses.Apps.Update(c.Ctx, c.App().UUID, func(app *store.App) error { return app.Apply(app.UUID, in) })
	return sendOne(c, http.StatusOK, "apps", app, err)
}
