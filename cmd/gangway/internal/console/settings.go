package console

import (
	"cmp"
	"encoding/json"
	"net/url"
	"strings"

	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// field is a setting in its form.
type field struct {
	setting
	Type         string // text, flag, list or choice
	Value, Shown string // Shown is the stored value, which the form sends back
	Problem      string
}

type fieldGroup struct {
	Name   string
	Fields []field
}

// newField takes a setting's JSON.
func newField(s setting, stored json.RawMessage) field {
	f := field{setting: s, Type: "text"}
	var lines []string
	switch text := string(stored); {
	case text == "true" || text == "false":
		f.Type, f.Shown = "flag", text
	case json.Unmarshal(stored, &f.Shown) == nil: // a string, or null
	case json.Unmarshal(stored, &lines) == nil:
		f.Type, f.Shown = "list", strings.Join(lines, "\n")
	default:
		f.Shown = text
	}
	if s.Choices != nil {
		f.Type = "choice"
	}
	f.Value = f.Shown
	return f
}

// posted returns what a form has sent for the field, in the form of Shown.
func (f field) posted(form url.Values, prefix string) string {
	value := form.Get(prefix + f.Name)
	switch f.Type {
	case "flag":
		return cmp.Or(value, "false")
	case "list":
		return strings.Join(strings.Fields(value), "\n")
	}
	return value
}

const shownPrefix = "shown."

func (s *console) showSettings(c *call) error {
	var groups []fieldGroup
	stored := c.app.ByName()
	for _, group := range settingGroups {
		shown := fieldGroup{Name: group.name}
		for _, setting := range group.settings {
			f := newField(setting, stored[setting.Name])
			if form := c.r.PostForm; form.Has(shownPrefix + f.Name) { // a refused form keeps what was typed
				f.Value, f.Shown = f.posted(form, ""), f.posted(form, shownPrefix)
			}
			for _, p := range c.refusal {
				if name, _, _ := strings.Cut(p.Field, "["); name == f.Name {
					f.Problem = p.Detail
				}
			}
			shown.Fields = append(shown.Fields, f)
		}
		groups = append(groups, shown)
	}
	return show(c, "settings", "Settings", groups)
}

// saveSettings applies only the fields that were edited, so that it does not undo what someone else has changed since the page was loaded.
func (s *console) saveSettings(c *call) (notice, error) {
	edited, stored, form := url.Values{}, c.app.ByName(), c.r.PostForm
	for _, group := range settingGroups {
		for _, setting := range group.settings {
			f := newField(setting, stored[setting.Name])
			value := f.posted(form, "")
			if !form.Has(shownPrefix+f.Name) || value == f.posted(form, shownPrefix) {
				continue
			}
			if edited.Set(f.Name, value); f.Type == "list" {
				edited[f.Name] = strings.Split(value, "\n")
			}
		}
	}
	if len(edited) == 0 {
		return "", problem.New("unchanged", "No setting was changed.")
	}
	_, err := s.uses.Apps.Update(c.ctx, c.app.UUID, func(app *store.App) error { return app.Apply(app.UUID, fields.FromValues(edited)) })
	return "saved", err
}
