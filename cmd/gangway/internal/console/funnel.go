package console

import (
	"fmt"
	"math"
	"slices"

	"github.com/gangway/gangway/store"
)

// funnel is the chart and the table of a period. In the chart a day is 10 units wide, and the top is at 100.
type funnel struct {
	Steps       []step
	Columns     []column
	Width, Top  int
	First, Last string
	Newest      []store.FunnelDay
}

type step struct {
	Name  string
	Total int
	Share string // of the sign-ups
}

// column is a day's bars. They stand in front of each other, so what shows of each is the people lost at the next step.
type column struct {
	store.FunnelDay
	X    int
	Bars []bar
}

type bar struct{ Y, Height float64 }

func stepsOf(day store.FunnelDay) []int {
	return []int{day.SignUps, day.Mailed, day.Confirmed, day.SignedIn}
}

func newFunnel(days []store.FunnelDay) funnel {
	f := funnel{
		Steps: []step{{Name: "Signed up"}, {Name: "Mailed"}, {Name: "Confirmed"}, {Name: "Signed in"}},
		Width: 10 * len(days), First: days[0].Day, Last: days[len(days)-1].Day, Newest: slices.Clone(days),
	}
	slices.Reverse(f.Newest)
	f.Top = axisTop(slices.MaxFunc(days, func(a, b store.FunnelDay) int { return a.SignUps - b.SignUps }).SignUps)
	for i, day := range days {
		bars := column{FunnelDay: day, X: 10*i + 1}
		for n, people := range stepsOf(day) {
			f.Steps[n].Total += people
			height := math.Round(1000*float64(people)/float64(f.Top)) / 10
			bars.Bars = append(bars.Bars, bar{Y: 100 - height, Height: height})
		}
		f.Columns = append(f.Columns, bars)
	}
	for n := 1; n < len(f.Steps) && f.Steps[0].Total > 0; n++ {
		f.Steps[n].Share = fmt.Sprintf("%d%%", 100*f.Steps[n].Total/f.Steps[0].Total)
	}
	return f
}

// Middle is the value of the chart's middle line.
func (f funnel) Middle() int { return f.Top / 2 }

// axisTop returns the first round number that is at least most, and whose half is round too.
func axisTop(most int) int {
	for scale := 1; ; scale *= 10 {
		for _, top := range []int{2, 3, 4, 6, 8, 10} {
			if top*scale >= most && top*scale%2 == 0 {
				return top * scale
			}
		}
	}
}
