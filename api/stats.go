package api

import (
	"time"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

const usualStatsDays, mostStatsDays = 30, 3660

// listStats answers with the whole period at once, as a chart needs it.
func (s *server) listStats(c *web.Call) error {
	query := c.QueryFields()
	last := fields.Or(query, "to", parseDay, time.Now().UTC().Truncate(24*time.Hour))
	first := fields.Or(query, "from", parseDay, last.AddDate(0, 0, 1-usualStatsDays))
	if first.After(last) || first.AddDate(0, 0, mostStatsDays-1).Before(last) {
		query.Fail("from", problem.New("out_of_range", "Use a period of 1 to %d days. Without to, it ends today.", mostStatsDays))
	}
	if err := query.Err(); err != nil {
		return err
	}
	days, err := s.store.Funnel.Days(c.Ctx, c.App().UUID, first, last)
	return sendList(c, "stats", store.List[store.FunnelDay]{Items: days, Total: new(len(days))}, err)
}
