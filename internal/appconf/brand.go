package appconf

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// Brand is what mails and pages need to look like the app.
type Brand struct {
	Name      string
	LogoURL   string
	Color     string
	TextColor string // readable on Color
}

// Brand returns the app's look.
func (s *Settings) Brand() Brand {
	brand := Brand{Name: s.Name, Color: s.Color, TextColor: "#ffffff"}
	if s.LogoURL != nil {
		brand.LogoURL = *s.LogoURL
	}
	rgb, _ := strconv.ParseUint(strings.TrimPrefix(s.Color, "#"), 16, 32)
	if brightness := (299*(rgb>>16) + 587*(rgb>>8&0xFF) + 114*(rgb&0xFF)) / 1000; brightness > 140 {
		brand.TextColor = "#111111"
	}
	return brand
}

var hexColor = regexp.MustCompile(`^([0-9a-f]{3}){1,2}$`)

func parseColor(s string) (string, error) {
	hex := strings.ToLower(strings.TrimPrefix(account.Trim(s), "#"))
	if !hexColor.MatchString(hex) {
		return "", problem.New("invalid", "Use a hex colour such as #1d4ed8.")
	}
	if len(hex) == 3 {
		hex = string([]byte{hex[0], hex[0], hex[1], hex[1], hex[2], hex[2]})
	}
	return "#" + hex, nil
}

func parseSender(s string) (string, error) {
	if _, err := account.ParseSender(s); err != nil {
		return "", err
	}
	return account.Line(300)(s)
}
