package pages

import (
	"errors"
	"net/url"
	"slices"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// section is one part of a page of settings.
type section struct {
	ID, Title, Intro, Notice, Error string
	Rows                            []row
	Links                           []link
	Forms                           []form
	Owner                           string // as in a form
}

type row struct {
	ID                        uuid.UUID
	Title, Detail, Badge, URL string
	Buttons                   []rowButton
}

type rowButton struct{ Action, Label string }

// longestList bounds each list of a page of settings.
const longestList = 100

// settingsPage is a page for a signed-in user.
type settingsPage struct {
	*page
	browser store.Browser
	path    string // under the issuer
}

// action is what a button does. After it has succeeded, the page is loaded again, with a notice in the action's section.
type action struct {
	section, notice string
	do              func(*fields.Reader) error
}

// openSettings returns nil if it has sent the visitor to the sign-in.
func (s *Site) openSettings(c *web.Call, path string) (*settingsPage, error) {
	browser, err := s.SignedIn(c)
	if err != nil {
		return nil, err
	}
	if browser == nil {
		return nil, c.SeeOther(appconf.WithQuery(s.Path(c, pathSignIn), url.Values{"next": {path}}))
	}
	c.ActAs(store.Actor{Type: store.ActorUser, UUID: &browser.UUID})
	p := &settingsPage{page: s.newPage(c, browser.Locale), browser: *browser, path: path}
	p.values.Email = browser.Email
	return p, nil
}

// serve runs the pressed button's action, or else shows the named page with its sections.
func (p *settingsPage) serve(name string, actions map[string]action, parts ...func() (section, error)) error {
	if p.IsWrite() {
		if err := p.act(actions); !p.keepProblems(err) {
			return err
		}
	}
	for _, part := range parts {
		built, err := part()
		if err != nil {
			return err
		}
		if built.ID != "" {
			p.view.Sections = append(p.view.Sections, p.annotate(built, actions))
		}
	}
	signOut := p.form("signOut", "page.signOut.button")
	signOut.Target, signOut.Look = p.site.Path(p.Call, pathSignOut), lookQuiet
	return p.ask(name, signOut)
}

func (p *settingsPage) act(actions map[string]action) error {
	in, err := p.readForm("")
	if err != nil {
		return err
	}
	if owner := p.sent.Get("owner"); owner != "" && owner != p.browser.UUID.String() {
		return p.SeeOther(p.site.Path(p.Call, pathAccount)) // someone else has signed in since the page was loaded
	}
	name := p.sent.Get("action")
	chosen, known := actions[name]
	if !known {
		return web.CodeNotFound.Because("not_found", "There is no such button.")
	}
	err = chosen.do(in)
	if errors.Is(err, store.ErrNotFound) {
		return problem.New("not_found", "It is gone.") // as after a double click, or a change in another tab
	} else if err != nil || p.Writer.Written() {
		return err
	}
	return p.SeeOther(p.site.Path(p.Call, p.path) + "?done=" + name + "#" + chosen.section)
}

// annotate adds the result of the last action. A problem goes to the section only if none of its forms has shown it.
func (p *settingsPage) annotate(s section, actions map[string]action) section {
	s.Title, s.Owner = p.say("section."+s.ID), p.browser.UUID.String()
	for i := range s.Forms {
		s.Forms[i].Owner = s.Owner
	}
	if done := actions[p.Query("done")]; done.section == s.ID && !p.IsWrite() {
		s.Notice = p.say("notice." + done.notice)
	}
	inForm := slices.ContainsFunc(s.Forms, func(f form) bool { return p.pressed(f.Action) })
	if p.problems != nil && actions[p.sent.Get("action")].section == s.ID && !inForm {
		s.Error = p.explain(p.problems[0])
	}
	return s
}

// withID makes an action of a row's button.
func withID(do func(uuid.UUID) error) func(*fields.Reader) error {
	return func(in *fields.Reader) error {
		id := fields.Required(in, "uuid", account.ParseID)
		if err := in.Err(); err != nil {
			return err
		}
		return do(id)
	}
}

func (p *settingsPage) button(action string) rowButton {
	return rowButton{action, p.say("button." + action)}
}

// folded returns a form that is hidden under its name until it is wanted.
func (p *settingsPage) folded(action, look string, inputs ...formField) form {
	f := p.form(action, "button."+action, inputs...)
	f.Summary, f.Intro, f.Look = p.say("summary."+action), p.say("intro."+action), look
	return f
}

// paging reads where a section's list goes on, and returns a link to the rest if the list is full.
func (p *settingsPage) paging(id string) (store.Page, func([]row) []link) {
	page := store.Page{Limit: longestList, SkipTotal: true}
	if after, err := account.ParseID(p.Query(id)); err == nil {
		page.After = &after
	}
	return page, func(rows []row) []link {
		if len(rows) < longestList {
			return nil
		}
		return []link{p.linkTo(p.site.Path(p.Call, p.path)+"?"+id+"="+rows[len(rows)-1].ID.String()+"#"+id, "link.more")}
	}
}

func failed[T any](_ T, err error) error { return err }
