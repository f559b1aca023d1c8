package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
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

func (s *server) findTag(c *web.Call) (store.Tag, error) {
	name, err := parseTagName(c.PathText("tag"))
	if err != nil {
		return store.Tag{}, store.ErrNotFound
	}
	return s.store.Tags.Find(c.Ctx, c.App().UUID, name)
}

func patchTag(c *web.Call, tag *store.Tag) error {
	in, err := c.Body()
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

func (s *server) listTags(c *web.Call) error {
	return list(c, "tags", c.QueryFields(), func(page store.Page) (store.List[store.Tag], error) {
		return s.store.Tags.List(c.Ctx, c.App().UUID, page)
	})
}

func (s *server) createTag(c *web.Call) error {
	tag := store.Tag{AppUUID: c.App().UUID}
	if err := patchTag(c, &tag); err != nil {
		return err
	}
	tag, err := s.store.Tags.Create(c.Ctx, tag)
	return sendOne(c, http.StatusCreated, "tags", tag, err)
}

func (s *server) updateTag(c *web.Call) error {
	tag, err := s.findTag(c)
	if err != nil {
		return err
	}
	if err := patchTag(c, &tag); err != nil {
		return err
	}
	tag, err = s.store.Tags.Update(c.Ctx, tag)
	return sendOne(c, http.StatusOK, "tags", tag, err)
}

func (s *server) deleteTag(c *web.Call) error {
	tag, err := s.findTag(c)
	if err != nil {
		return err
	}
	return sendNone(c, "tags", s.store.Tags.Delete(c.Ctx, c.App().UUID, tag.UUID))
}
