package api

import (
	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

// list reads the paging from the query, and answers with one page of what fetch finds.
// It refuses the request if the paging or any filter that was read before has a problem.
func list[T any](c *web.Call, kind string, query *fields.Reader, fetch func(store.Page) (store.List[T], error)) error {
	page := store.Page{After: fields.Optional(query, "after", account.ParseID)}
	page.Number, _ = query.Int("page", 1, 1_000_000)
	page.Limit, _ = query.Int("limit", 1, 100)
	total, given := query.Bool("total")
	page.SkipTotal = given && !total
	if err := query.Err(); err != nil {
		return err
	}
	found, err := fetch(page)
	return sendList(c, kind, found, err)
}

// mapList turns a page of records into a page of their views.
func mapList[T, V any](records store.List[T], view func(T) V) store.List[V] {
	views := store.List[V]{Total: records.Total}
	for _, record := range records.Items {
		views.Items = append(views.Items, view(record))
	}
	return views
}
