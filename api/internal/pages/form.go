package pages

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
)

type form struct {
	Action, Intro, Button string
	Fields                []formField
	Summary               string // if set, the form is folded away under this line
	Open                  bool   // a folded form starts unfolded
	Aside                 bool   // shown quietly, because most readers did not come for it
}

type formField struct {
	Name, Type, Autocomplete string
	Label, Hint, Error       string
	Value                    string
	Link, LinkText           string
}

// readForm reads what a button sent.
func (p *page) readForm() (in *fields.Reader, err error) {
	p.sent, err = p.Form()
	return fields.FromValues(p.sent), err
}

// pressed reports whether the form with this action was sent.
func (p *page) pressed(action string) bool { return p.sent.Get("action") == action }

// keepFieldProblems reports whether err is only about the form's fields, and keeps it to show it there.
func (p *page) keepFieldProblems(err error) bool {
	p.problems = problem.In(err)
	return p.problems != nil && !slices.ContainsFunc(p.problems, func(found problem.Problem) bool { return found.Field == "" })
}

// ask shows a page whose form may have come back with problems.
func (p *page) ask(name string, forms ...form) error {
	if p.problems != nil {
		return p.show(http.StatusBadRequest, name, forms...)
	}
	return p.show(http.StatusOK, name, forms...)
}

func (p *page) field(name, inputType, autocomplete, label string) formField {
	field := formField{Name: name, Type: inputType, Autocomplete: autocomplete, Label: p.say("form." + label)}
	if inputType != "password" {
		field.Value = p.sent.Get(name)
	}
	for _, found := range p.problems {
		if found.Field == name {
			field.Error = cmp.Or(p.say("problem."+found.Reason), p.say("problem.invalid"))
		}
	}
	return field
}

func (p *page) newPasswordFields(label string) []formField {
	first := p.field("password", "password", "new-password", label)
	first.Hint = p.say("form.passwordHint")
	return []formField{first, p.field("passwordConfirmation", "password", "new-password", "passwordAgain")}
}

func (p *page) consentField(name, label string, document *string) formField {
	field := p.field(name, "checkbox", "", label)
	if document != nil {
		field.Link, field.LinkText = *document, p.say("form.read")
	}
	return field
}
