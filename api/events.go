package api

import (
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

var (
	parseEventType  = account.OneOf(store.EventTypes()...)
	parseListedType = account.OneOf(store.ListedEventTypes()...)
)

func (s *server) listEvents(c *web.Call) error {
	query := c.QueryFields()
	filter := store.EventFilter{
		App:    c.App().UUID,
		Types:  fields.Or(query, "type", parseEventTypes, nil),
		Tenant: fields.Or(query, "tenant", account.ParseID, uuid.Nil),
	}
	// An id is not looked up, because the events of an erased user stay.
	if address := query.String("user"); strings.Contains(address, "@") {
		user, err := s.store.Users.Named(c.Ctx, c.App().UUID, address)
		if err != nil {
			return err
		}
		filter.User = user.UUID
	} else {
		filter.User = fields.Or(query, "user", account.ParseID, uuid.Nil)
	}
	return list(c, "events", query, func(page store.Page) (store.List[store.Event], error) {
		return s.store.Events.List(c.Ctx, filter, page)
	})
}

func parseEventTypes(list string) (types []store.EventType, err error) {
	for name := range strings.SplitSeq(list, ",") {
		eventType, err := parseListedType(name)
		if err != nil {
			return nil, err
		}
		types = append(types, eventType)
	}
	return types, nil
}
