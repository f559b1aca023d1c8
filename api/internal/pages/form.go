package pages

import (
	"cmp"
	"errors"
	"net/http"
	"slices"

	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
)

// How a form stands out less than the page's main one, or warns.
const (
	lookQuiet  = "quiet"
	lookAside  = "aside"
	lookDanger = "danger"
)

type form struct {
	Action, Intro, Button string
	Fields                []formField
	Error                 string // what is wrong that no one field is to blame for
	Username              string // tells a password manager whose password this is
	Owner                 string // the id of the user for whom it was made
	Target                string // where it is posted, if not to this page
	Look                  string
	Summary               string // if set, the form is folded away under this line
	Open                  bool   // a folded form starts unfolded
}

type formField struct {
	Name, Type, Autocomplete, InputMode string
	Label, Hint, Error                  string
	Value                               string
	Options                             []option
	Link, LinkText                      string
	Optional, Focus                     bool
}

type option struct{ Value, Label string }

// readForm reads what a button sent. A client that names no action means the page's usual one.
func (p *page) readForm(usualAction string) (in *fields.Reader, err error) {
	if p.sent, err = p.Form(); err == nil && !p.sent.Has("action") {
		p.sent.Set("action", usualAction)
	}
	return fields.FromValues(p.sent), err
}

// pressed reports whether the form with this action was sent.
func (p *page) pressed(action string) bool { return p.sent.Get("action") == action }

// keepProblems reports whether the reader can do something about err, and keeps it to show it in the form.
func (p *page) keepProblems(err error) bool {
	_, limited := errors.AsType[onboarding.LimitError](err)
	_, forbidden := errors.AsType[onboarding.ForbiddenError](err)
	if problem.In(err) == nil && !limited && !forbidden && !errors.Is(err, onboarding.ErrBusy) {
		return false
	}
	refusal := p.site.door.Explain(p.Call, err)
	p.problems, p.status = refusal.Problems, refusal.Status
	return true
}

// keepFieldProblems is keepProblems for a link's page, where a problem without a field is about the link.
func (p *page) keepFieldProblems(err error) bool {
	found := problem.In(err)
	return found != nil && !found.Has("") && p.keepProblems(err)
}

// ask shows a page whose form may have come back with problems.
func (p *page) ask(name string, forms ...form) error {
	return p.show(cmp.Or(p.status, http.StatusOK), name, forms...)
}

// form returns a form. If it is the one that was just sent, it holds what was typed, except for passwords, and what is wrong with that.
func (p *page) form(action, button string, inputs ...formField) form {
	f := form{Action: action, Button: p.say(button), Fields: inputs, Open: p.pressed(action)}
	has := func(test func(formField) bool) bool { return slices.ContainsFunc(inputs, test) }
	if has(func(in formField) bool { return in.Type == "password" }) && !has(func(in formField) bool { return in.Autocomplete == "username" }) {
		f.Username = p.values.Email
	}
	if !p.pressed(action) {
		return f
	}
	for i, input := range inputs {
		if input.Type != "password" {
			inputs[i].Value = p.sent.Get(input.Name)
		}
	}
	for _, found := range p.problems {
		if i := slices.IndexFunc(inputs, func(in formField) bool { return in.Name == found.Field }); i >= 0 {
			inputs[i].Error = p.explain(found)
		} else {
			f.Error = p.explain(found)
		}
	}
	if first := slices.IndexFunc(inputs, func(in formField) bool { return in.Error != "" }); first >= 0 {
		inputs[first].Focus = true
	}
	return f
}

func (p *page) explain(found problem.Problem) string {
	fallback := "problem.invalid"
	switch {
	case p.status == http.StatusTooManyRequests:
		fallback = "problem.limit"
	case p.status != http.StatusBadRequest || found.Field == "":
		fallback = "problem.refused"
	}
	return cmp.Or(p.say("problem."+found.Reason), p.say(fallback))
}

func (p *page) field(name, inputType, autocomplete, label string) formField {
	return formField{Name: name, Type: inputType, Autocomplete: autocomplete, Label: p.say("form." + label)}
}

// emailField has the type "text", because browsers refuse addresses beyond ASCII in one of the type "email".
func (p *page) emailField(name, autocomplete, label, value string) formField {
	field := p.field(name, "text", autocomplete, label)
	field.InputMode, field.Value = "email", value
	return field
}

func (p *page) currentPasswordField() formField {
	return p.field("currentPassword", "password", "current-password", "currentPassword")
}

func (p *page) newPasswordFields(label string) []formField {
	first := p.field("password", "password", "new-password", label)
	first.Hint = p.say("form.passwordHint")
	return []formField{first, p.field("passwordConfirmation", "password", "new-password", "passwordAgain")}
}

// signUpFields are what each new user must fill in beside their address.
func (p *page) signUpFields() []formField {
	consent := func(name, label string, document *string) formField {
		field := p.field(name, "checkbox", "", label)
		if document != nil {
			field.Link, field.LinkText = *document, p.say("form.read")
		}
		return field
	}
	return append(p.newPasswordFields("password"),
		consent("acceptedTermsAndConditions", "terms", p.App().TermsURL), consent("acceptedDataPrivacy", "privacy", p.App().PrivacyURL))
}
