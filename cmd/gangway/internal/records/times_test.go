package records

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheUsualSpellingsOfATime(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2024-01-15T00:00:00Z": {"2024-01-15", "2024/1/15", "20240115", "15.01.2024", "15. 1. 24", "15/01/2024", "1/15/24", "Jan 15, 2024", "15th January 2024", "15-Jan-24", "45306", "1/15/2024 12:00 AM"},
		"2024-01-15T22:30:00Z": {
			"2024-01-15T22:30:00.000Z", "2024-01-15 22:30", "2024-01-15 22:30:00.000000+00", "2024-01-15 22:30:00 UTC", "2024-01-16 04:00:00.0000000 +05:30", "2024-01-15T17:30:00-0500",
			"1/15/2024 10:30:00\u202fPM", "Mon, 15 Jan 2024 22:30:00 GMT", "Mon Jan 15 2024 23:30:00 GMT+0100 (Central European Time)", "Mon Jan 15 22:30:00 UTC 2024",
			"January 15, 2024 at 10:30 p.m.", "2024-01-15 22:30:00 +0000 UTC", "1705357800", "1705357800000", "1705357800000.0", "1.7053578E+12", "45306.9375",
		},
		"2024-04-03T00:00:00Z": {"03.04.2024"},
		"2024-04-04T00:00:00Z": {"04/04/2024"},
		"1999-12-31T00:00:00Z": {"31/12/99"},
	} {
		for _, text := range spellings {
			moment, err := Calendar{}.Parse(text)
			require.NoError(t, err, text)
			assert.Equal(t, want, moment.UTC().Format(time.RFC3339Nano), text)
		}
	}
	for _, text := range []string{"yesterday", "2024", "2024-02-30", "31/04/2024", "13/13/2024", "2024-01-15 25:00", "2024-01-15 10:30 CET", "15 Foo 2024", "1/2/345"} {
		_, err := Calendar{}.Parse(text)
		require.ErrorContains(t, err, "no date", text)
	}
}

func TestWhatADateLeavesOpenIsSettledByTheCalendar(t *testing.T) {
	_, err := Calendar{}.Parse("03/04/2024")
	require.ErrorContains(t, err, "--date-order")
	_, err = Calendar{}.Parse("24-01-15")
	assert.True(t, IsAmbiguous(err) && OrderOf("24-01-15") == "")
	assert.Equal(t, []DateOrder{"", DayFirst, MonthFirst, ""}, []DateOrder{OrderOf("03/04/2024"), OrderOf("13-04-2024 10:00"), OrderOf("4/13/24"), OrderOf("2024-04-13")})

	for text, c := range map[string]Calendar{
		"03/04/2024": {Order: DayFirst}, "04/03/2024": {Order: MonthFirst}, "43923": {Counts1904: true},
		"2024-04-03 02:00": {Zone: time.FixedZone("", 7200)}, "2024-04-03 00:00Z": {Zone: time.FixedZone("", 7200)},
	} {
		moment, err := c.Parse(text)
		require.NoError(t, err)
		assert.Equal(t, time.Date(2024, 4, 3, 0, 0, 0, 0, time.UTC), moment.UTC(), text)
	}
	_, err = Calendar{Order: MonthFirst}.Parse("25/04/2024")
	require.Error(t, err)
}

func TestTheUsualSpellingsOfAFlag(t *testing.T) {
	for text, want := range map[string]bool{"TRUE": true, "t": true, "1": true, "Yes": true, "WAHR": true, "False": false, "f": false, "0": false, "no": false, "": false, "NULL": false} {
		flag, err := ParseBool(" " + text)
		require.NoError(t, err)
		assert.Equal(t, want, flag, text)
	}
	_, err := ParseBool("maybe")
	require.Error(t, err)
}

func FuzzTimes(f *testing.F) {
	for _, seed := range []string{"3/4/24 1:02 pm", "2024-01-15 22:30:00.123456789+05:30", "45306.5", "Mon, 15 Jan 2024"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		moment, err := Calendar{}.Parse(text)
		if err != nil {
			return
		}
		dayFirst, dayFirstErr := Calendar{Order: DayFirst}.Parse(text)
		monthFirst, monthFirstErr := Calendar{Order: MonthFirst}.Parse(text)
		assert.True(t, dayFirstErr == nil && moment.Equal(dayFirst) || monthFirstErr == nil && moment.Equal(monthFirst))
	})
}
