package records

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gangway/gangway/internal/problem"
)

// DateOrder says how to read 03/04/2024.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// Calendar reads the usual spellings of dates and times.
type Calendar struct {
	Order      DateOrder      // empty if it is not known
	Zone       *time.Location // of times that name none; nil for UTC
	Counts1904 bool           // see File
}

var (
	numberTime = regexp.MustCompile(`^\d+([.,]\d+)?(e\+?\d\d?)?$`)
	clockTime  = regexp.MustCompile(`(?:^|t|[ ,_]+(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.? ?m\.?)? ?(z|utc|gmt)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: utc| \(.*\)|\[.*\])?`)
	dateParts  = regexp.MustCompile(`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/., ]+)(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})\.?$`)
	// yearInDoubt may also start with the year.
	yearInDoubt = regexp.MustCompile(`^\d\d-\d\d-\d\d\b`)
	months      = strings.Fields("january february march april may june july august september october november december")
)

// Parse returns a problem.Problem for what is no date, or may be either of two.
func (c Calendar) Parse(text string) (time.Time, error) {
	if moment, err := time.Parse(time.RFC3339, text); err == nil {
		return moment, nil
	}
	invalid := problem.New("invalid", "This is no date that Gangway can read. Use a form such as 2024-04-03 09:30:00+02:00.")
	spelled, zone := plain(text), cmp.Or(c.Zone, time.UTC)
	if numberTime.MatchString(spelled) {
		if moment, ok := c.parseNumber(spelled, zone); ok {
			return moment, nil
		}
		return time.Time{}, invalid
	}
	date, clock := splitClock(spelled)
	year, month, day, ambiguous := c.parseDate(date)
	hour, minute, second := atoi(clock[1]), atoi(clock[2]), atoi(clock[3])
	if hour >= 1 && hour <= 12 && clock[5] != "" {
		hour = hour%12 + 12*strings.Count(clock[5], "p")
	}
	if offset := 3600*atoi(clock[8]) + 60*atoi(clock[9]); clock[6]+clock[7] != "" {
		zone = time.FixedZone("", offset*atoi(clock[7]+"1"))
	}
	moment := time.Date(year, time.Month(month), day, hour, minute, second, atoi((clock[4] + "000000000")[:9]), zone)
	noon := time.Date(year, time.Month(month), day, 12, 0, 0, 0, time.UTC)
	switch exists := int(noon.Month()) == month && noon.Day() == day && hour < 24 && minute < 60 && second < 60; {
	case !exists:
		return time.Time{}, invalid
	case ambiguous:
		return time.Time{}, problem.New(reasonAmbiguous, "%.40q is ambiguous: the day or the month may come first. Pass --date-order dmy or --date-order mdy.", text)
	}
	return moment, nil
}

const reasonAmbiguous = "ambiguous"

// IsAmbiguous reports whether Parse has refused a date only for want of an order.
func IsAmbiguous(err error) bool { return errors.Is(err, problem.Problem{Reason: reasonAmbiguous}) }

// OrderOf returns the order that a date such as 25/04/2024 proves, or "".
func OrderOf(text string) DateOrder {
	if start := strings.IndexAny(text, "/-"); start < 1 || start > 2 || yearInDoubt.MatchString(text) {
		return ""
	}
	_, dayFirstErr := Calendar{Order: DayFirst}.Parse(text)
	switch _, monthFirstErr := (Calendar{Order: MonthFirst}).Parse(text); {
	case dayFirstErr == nil && monthFirstErr != nil:
		return DayFirst
	case dayFirstErr != nil && monthFirstErr == nil:
		return MonthFirst
	}
	return ""
}

func plain(text string) string { return strings.Join(strings.Fields(strings.ToLower(text)), " ") }

// splitClock returns the text without its time of day, and the groups of clockTime.
func splitClock(text string) (date string, clock []string) {
	if clock = clockTime.FindStringSubmatch(text); clock == nil {
		return text, make([]string, clockTime.NumSubexp()+1)
	}
	return plain(strings.Replace(text, clock[0], " ", 1)), clock
}

// parseDate returns a month of 0 for what is no date.
func (c Calendar) parseDate(text string) (year, month, day int, ambiguous bool) {
	parts := dateParts.FindStringSubmatch(text)
	if parts == nil {
		return 0, 0, 0, false
	}
	first, dotted, second, last := parts[1], strings.HasPrefix(parts[2], "."), parts[3], parts[4]
	if len(first) == 4 && atoi(first) > 0 {
		return atoi(first), cmp.Or(atoi(second), monthNamed(second)), atoi(last), false
	}
	switch year = atoi(last); {
	case len(last) == 2:
		year = 1969 + (year+31)%100 // as POSIX has it
	case len(last) != 4:
		return 0, 0, 0, false
	}
	a, b := atoi(first), atoi(second)
	switch {
	case a == 0:
		return year, monthNamed(first), b, false
	case b == 0:
		return year, monthNamed(second), a, false
	case c.Order == "" && yearInDoubt.MatchString(text):
		return year, min(a, b), max(a, b), true
	case c.Order == MonthFirst, c.Order == "" && b > 12:
		return year, a, b, false
	}
	return year, b, a, c.Order == "" && !dotted && a <= 12 && a != b // whoever writes dots puts the day first
}

func monthNamed(word string) int {
	for i, month := range months {
		if len(word) >= 3 && strings.HasPrefix(month, word) {
			return i + 1
		}
	}
	return 0
}

// parseNumber tells the units apart by size, which leaves no doubt for the years from 1973 on.
func (c Calendar) parseNumber(text string, zone *time.Location) (time.Time, bool) {
	n, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	switch {
	case n >= 2e4 && n < 3e6: // a spreadsheet's days
		start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		if c.Counts1904 {
			start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
		}
		days, part := math.Modf(n)
		return time.Date(start.Year(), start.Month(), start.Day()+int(days), 0, 0, 0, int(math.Round(part*86400e3))*1e6, zone), true
	case len(text) == 8:
		day, err := time.ParseInLocation("20060102", text, zone)
		return day, err == nil
	case n >= 1e8 && n < 1e11:
		return time.UnixMicro(int64(math.Round(n * 1e6))), true
	case n >= 1e11 && n < 1e13:
		return time.UnixMilli(int64(n)), true
	case n >= 1e14 && n < 1e16:
		return time.UnixMicro(int64(n)), true
	}
	return time.Time{}, false
}

// atoi returns 0 for what is no number.
func atoi(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}
