package api

import (
	"net/http"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// parseTagName reads a reference to a tag: its id in any spelling, or its name.
func parseTagName(s string) (string, error) {
	if id, err := account.ParseID(s); err == nil {
		return id.String(), nil
	}
	return account.Line(100)(s)
}

func (s *server) findTag(c *call) (store.Tag, error) {
	name, err := parseTagName(c.param("tag"))
	if err != nil {
		return store.Tag{}, store.ErrNotFound
	}
	return s.store.Tags.Find(c.ctx, c.app.UUID, name)
}

func patchTag(c *call, tag *store.Tag) error {
	in, err := c.body()
	if err != nil {
		return err
	}
	if in.Has("name") || tag.Name == "" {
		tag.Name = fields.Required(in, "name", parseTagName)
	}
	if _, err := account.ParseID(tag.Name); err == nil {
		in.Fail("name", problem.New("invalid", "A tag's name must not look like an id."))
	}
	fields.Patch(in, "description", account.Text(1000), &tag.Description)
	return in.Err()
}

func (s *server) listTags(c *call) error {
	return list(c, "tags", c.filters(), func(page store.Page) (store.List[store.Tag], error) {
		return s.store.Tags.List(c.ctx, c.app.UUID, page)
	})
}

func (s *server) createTag(c *call) error {
	tag := store.Tag{AppUUID: c.app.UUID}
	if err := patchTag(c, &tag); err != nil {
		return err
	}
	tag, err := s.store.Tags.Create(c.ctx, tag)
	return sendOne(c, http.StatusCreated, "tags", tag, err)
}

func (s *server) updateTag(c *call) error {
	tag, err := s.findTag(c)
	if err != nil {
		return err
	}
	if err := patchTag(c, &tag); err != nil {
		return err
	}
	tag, err = s.store.Tags.Update(c.ctx, tag)
	return sendOne(c, http.StatusOK, "tags", tag, err)
}

func (s *server) deleteTag(c *call) error {
	tag, err := s.findTag(c)
	if err != nil {
		return err
	}
	return sendNone(c, "tags", s.store.Tags.Delete(c.ctx, c.app.UUID, tag.UUID))
}
