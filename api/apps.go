package api

import (
	"net/http"

	"github.com/gangway/gangway/store"
)

func getApp(c *call) error { return sendOne(c, http.StatusOK, "apps", c.app, nil) }

func (s *server) updateApp(c *call) error {
	in, err := c.body()
	if err != nil {
		return err
	}
	app, err := s.store.Apps.Update(c.ctx, c.app.UUID, func(app *store.App) error { return app.Apply(app.UUID, in) })
	s.apps.entries.Clear()
	return sendOne(c, http.StatusOK, "apps", app, err)
}
