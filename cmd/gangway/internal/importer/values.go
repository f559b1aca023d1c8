package importer

import (
	"net/mail"
	"regexp"
	"strings"
	"time"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/onboarding"
)

// parseEmail also takes an address as it is pasted from a mail program.
func parseEmail(text string) (account.Email, error) {
	if named, err := mail.ParseAddress(text); err == nil && strings.HasSuffix(text, ">") {
		text = named.Address
	}
	return account.ParseEmail(strings.TrimPrefix(text, "mailto:"))
}

// languageNames are those of the shipped languages, which people type in place of a tag.
var languageNames = map[string]string{
	"english": "en", "german": "de", "deutsch": "de", "spanish": "es", "español": "es",
	"french": "fr", "français": "fr", "portuguese": "pt", "português": "pt",
}

func parseLanguage(text string) (string, error) {
	if tag, isName := languageNames[strings.ToLower(text)]; isName || records.IsNothing(text) {
		return tag, nil
	}
	return account.ParseLocale(text)
}

// parseMoment returns the zero time where a source writes that there is none, as with the year 1.
func (in *input) parseMoment(text string) (time.Time, error) {
	if strings.EqualFold(text, "infinity") {
		return time.Now().AddDate(1000, 0, 0), nil
	} else if records.IsNothing(text) || text == "0" {
		return time.Time{}, nil
	}
	moment, err := in.calendar.Parse(text)
	if moment.Year() <= 1900 || moment.Sub(time.Unix(0, 0)).Abs() <= 14*time.Hour { // a Unix time of 0, in any zone
		moment = time.Time{}
	}
	return moment, err
}

// parseFlag also takes the time at which the flag was raised, as in confirmed_at.
func (in *input) parseFlag(text string) (bool, error) {
	flag, notBool := records.ParseBool(text)
	if notBool == nil {
		return flag, nil
	}
	switch moment, err := in.parseMoment(text); {
	case err == nil:
		return !moment.IsZero(), nil
	case records.IsAmbiguous(err):
		return true, nil // on either day
	}
	return false, notBool
}

var wholeNumber = regexp.MustCompile(`^(\d+)\.0$`)

// parseID drops the .0 that a data frame adds to a column of numbers with gaps.
func (in *input) parseID(text string) (string, error) {
	if digits := wholeNumber.FindStringSubmatch(text); digits != nil && in.source.name != ownFormat {
		text = digits[1]
	}
	return onboarding.ParseExternalID(text)
}
