package console

import (
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

type searchResult struct {
	store.Matches
	Newest int
	IsCut  bool
}

func (s *console) showSearch(c *call) (err error) {
	result := searchResult{Newest: store.NewestSearched}
	if text := fields.Or(c.query, "q", account.Line(300), ""); text != "" {
		if result.Matches, err = s.Store.Support.Search(c.ctx, text, 2*pageSize); err != nil {
			return err
		}
	}
	result.IsCut = len(result.People) >= 2*pageSize
	return show(c, "search", "People", result)
}
