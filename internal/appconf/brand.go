package appconf

import (
	"math"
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
	// WCAG asks for a contrast of 4.5. Wherever white falls short of that, black reaches it.
	if 1.05/(luminance(s.Color)+0.05) < 4.5 {
		brand.TextColor = "#000000"
	}
	return brand
}

// luminance is WCAG's relative luminance of a hex colour.
func luminance(color string) float64 {
	rgb, _ := strconv.ParseUint(strings.TrimPrefix(color, "#"), 16, 32)
	linear := func(channel uint64) float64 {
		value := float64(channel&0xFF) / 255
		if value <= 0.04045 {
			return value / 12.92
		}
		return math.Pow((value+0.055)/1.055, 2.4)
	}
	return 0.2126*linear(rgb>>16) + 0.7152*linear(rgb>>8) + 0.0722*linear(rgb)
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
