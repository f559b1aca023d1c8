package demo

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"html/template"
	"io"
	"net/http"
)

var (
	//go:embed demo.html
	pageHTML string
	page     = template.Must(template.New("demo").Parse(pageHTML))
)

type view struct {
	Inbox, Issuer, SignIn string
	Problem, Invited      string
	User                  *person
	Teams                 []team
}

type person struct {
	Email string `json:"email"`
	Name  string `json:"name"`
	Role  string `json:"role"`
}

type team struct {
	UUID    string `json:"uuid"`
	Name    string `json:"name"`
	Role    string `json:"role"`
	Members []person
}

func (a *app) render(w io.Writer, v view) error {
	v.Inbox, v.Issuer, v.SignIn = a.Inbox, a.issuer, SignInPath
	return page.Execute(w, v)
}

func (a *app) home(w http.ResponseWriter, r *http.Request) error { return a.showHome(w, r, view{}) }

func (a *app) showHome(w http.ResponseWriter, r *http.Request, v view) (err error) {
	me, err := call[person](a, r, http.MethodGet, "/users/me", nil)
	if err != nil {
		return a.render(w, view{}) // not signed in, or no longer
	}
	v.User = &me[0]
	if v.Teams, err = call[team](a, r, http.MethodGet, "/tenants", nil); err != nil {
		return err
	}
	for i, t := range v.Teams {
		v.Teams[i].Members, _ = call[person](a, r, http.MethodGet, "/tenants/"+t.UUID+"/members", nil) // only admins may see them
	}
	return a.render(w, v)
}

func (a *app) invite(w http.ResponseWriter, r *http.Request) error {
	invitee := person{Email: r.FormValue("email"), Role: "user"}
	if _, err := call[person](a, r, http.MethodPost, "/tenants/"+r.FormValue("team")+"/invitations", &invitee); err != nil {
		return a.showHome(w, r, view{Problem: err.Error()})
	}
	return a.showHome(w, r, view{Invited: invitee.Email})
}

// call sends a request to a bearer route as the visitor, and returns the answer's items.
func call[T any](a *app, r *http.Request, method, path string, body *person) ([]T, error) {
	s := a.session(r)
	if s == nil {
		return nil, errors.New("you are not signed in")
	}
	var content bytes.Buffer
	if body != nil {
		_ = json.NewEncoder(&content).Encode(body) // it holds only strings
	}
	request, err := http.NewRequestWithContext(r.Context(), method, a.Gangway+"/api/v1"+path, &content) //nolint:gosec // the host is fixed
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := s.api.Do(request) //nolint:gosec // the host is fixed
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	var answer struct {
		Items  []T
		Errors []struct{ Detail string }
	}
	if err = json.NewDecoder(response.Body).Decode(&answer); len(answer.Errors) > 0 {
		err = errors.New(answer.Errors[0].Detail)
	}
	return answer.Items, err
}
