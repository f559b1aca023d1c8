package console

import (
	"cmp"
	"time"

	"github.com/gangway/gangway/store"
)

func (s *console) showApps(c *call) error {
	apps, err := s.Store.Apps.List(c.ctx)
	if err != nil {
		return err
	}
	return show(c, "apps", "Apps", apps)
}

// inFirstApp serves the console's first page, whose address names no app.
func (s *console) inFirstApp(handle func(*call) error) func(*call) error {
	return func(c *call) error {
		apps, err := s.Store.Apps.List(c.ctx)
		if err != nil {
			return err
		} else if len(apps) == 0 {
			return show(c, "apps", "Apps", apps)
		}
		c.app = &apps[0]
		return handle(c)
	}
}

type overview struct {
	Days    int
	Periods []int
	Funnel  funnel
	Queues  []queue
	Failed  list[store.AddressedJob]
}

type queue struct {
	store.Backlog
	Age string
}

func (s *console) showOverview(c *call) error {
	page := overview{Days: 14, Periods: []int{7, 14, 30, 90}}
	if days, given := c.query.Int("days", 1, 366); given {
		page.Days = days
	}
	today := time.Now().UTC()
	days, daysErr := s.Store.Funnel.Days(c.ctx, c.app.UUID, today.AddDate(0, 0, 1-page.Days), today)
	backlogs, backlogsErr := s.Store.Jobs.Backlogs(c.ctx)
	failed, failedErr := s.Store.Support.FailedMails(c.ctx, c.app.UUID, c.page())
	if err := cmp.Or(daysErr, backlogsErr, failedErr); err != nil {
		return err
	}
	page.Funnel, page.Failed = newFunnel(days), listOf(c, failed, idOfJob)
	for _, backlog := range backlogs {
		page.Queues = append(page.Queues, queue{backlog, backlog.Oldest.Round(time.Second).String()})
	}
	return show(c, "overview", "Overview", page)
}
