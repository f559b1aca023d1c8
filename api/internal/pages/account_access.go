package pages

import (
	"cmp"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/onboarding"
)

func (a accountView) email() (section, error) {
	s := section{ID: "email", Rows: []row{{Title: a.user.Email}}}
	if a.App().SelfService {
		s.Forms = []form{a.folded("changeEmail", "", a.emailField("email", "email", "newEmail", ""), a.currentPasswordField())}
	}
	return s, nil
}

func (a accountView) changeEmail(in *fields.Reader) error {
	to, current := fields.Required(in, "email", account.ParseEmail), in.String("currentPassword")
	return a.site.uses.EmailChanges.Ask(a.Ctx, a.CallerWith(in), a.browser.Account, to, current)
}

func (a accountView) password() (section, error) {
	inputs := append([]formField{a.currentPasswordField()}, a.newPasswordFields("newPassword")...)
	return section{ID: "password", Forms: []form{a.folded("changePassword", "", inputs...)}}, nil
}

func (a accountView) changePassword(in *fields.Reader) error {
	input := onboarding.PasswordChangeInput{
		User: a.browser.Account, Session: a.browser.Session, Current: in.String("currentPassword"), Password: web.ReadNewPassword(in),
	}
	return failed(a.site.uses.PasswordChange.Run(a.Ctx, a.CallerWith(in), input))
}

func (a accountView) signIns() (section, error) {
	s := section{ID: "signIns"}
	page, more := a.paging(s.ID)
	sessions, err := a.site.store.Sessions.OfUser(a.Ctx, a.user.UUID, page)
	for _, session := range sessions.Items {
		values := a.values
		values.Time = i18n.Moment(session.LastUsedAt.Time)
		entry := row{ID: session.UUID, Title: cmp.Or(deviceOf(session.UserAgent), a.say("signIns.unknown")), Detail: a.language.Text("signIns.lastUsed", values)}
		if session.UUID == a.browser.Session {
			entry.Badge = a.say("signIns.current")
		} else {
			entry.Buttons = []rowButton{a.button("endSignIn")}
		}
		s.Rows = append(s.Rows, entry)
	}
	s.Links = more(s.Rows)
	return s, err
}

func (a accountView) endSignIn(id uuid.UUID) error {
	return a.site.store.Sessions.EndOwn(a.Ctx, a.user.UUID, id)
}

// Each list is in the order in which it must be tried, because browsers name those that they descend from.
var (
	browserMarks = []option{{"Edg", "Edge"}, {"OPR/", "Opera"}, {"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"}, {"Chrome/", "Chrome"}, {"CriOS/", "Chrome"}, {"Safari/", "Safari"}}
	systemMarks  = []option{{"iPhone", "iPhone"}, {"iPad", "iPad"}, {"Android", "Android"}, {"Windows", "Windows"}, {"Macintosh", "macOS"}, {"CrOS", "ChromeOS"}, {"Linux", "Linux"}}
)

// deviceOf returns a name such as "Firefox · Linux", or "".
func deviceOf(userAgent *string) string {
	var names []string
	for _, marks := range [][]option{browserMarks, systemMarks} {
		for _, mark := range marks {
			if userAgent != nil && strings.Contains(*userAgent, mark.Value) {
				names = append(names, mark.Label)
				break
			}
		}
	}
	return strings.Join(names, " · ")
}
