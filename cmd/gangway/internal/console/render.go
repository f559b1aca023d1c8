package console

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"
	"sync"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

//go:embed templates
var files embed.FS

// pages are parsed on first use, so that the other commands of the binary do not pay for them.
var pages = sync.OnceValue(func() map[string]*template.Template {
	base := template.Must(template.New("").Funcs(template.FuncMap{
		"when": when, "count": count, "story": storyOf, "person": personPath,
	}).ParseFS(files, "templates/layout.html", "templates/parts.html"))
	names, _ := fs.Glob(files, "templates/pages/*.html") // the pattern is valid
	byName := make(map[string]*template.Template)
	for _, name := range names {
		byName[strings.TrimSuffix(path.Base(name), ".html")] = template.Must(template.Must(base.Clone()).ParseFS(files, name))
	}
	return byName
})

// view is what a template gets.
type view[T any] struct {
	Page, Title    string
	App            *store.App
	Base           string // the path of the app's pages
	Search, Notice string
	Refusal        problem.List
	ReadOnly       bool
	Data           T
}

func show[T any](c *call, page, title string, data T) error {
	if err := c.query.Err(); err != nil {
		return err
	} else if c.refusal != nil {
		return render(c, http.StatusBadRequest, page, title, data)
	}
	return render(c, http.StatusOK, page, title, data)
}

func render[T any](c *call, status int, page, title string, data T) error {
	v := view[T]{Page: page, Title: title, App: c.app, Search: c.query.String("q"), Refusal: c.refusal, ReadOnly: c.readOnly, Data: data}
	if c.app != nil {
		v.Base = appPath(c.app.UUID)
	}
	if c.r.Method != http.MethodPost {
		v.Notice = notices[notice(c.query.String("done"))]
	}
	var html bytes.Buffer
	if err := pages()[page].ExecuteTemplate(&html, "layout", v); err != nil {
		return err
	}
	c.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	c.w.WriteHeader(status)
	_, _ = c.w.Write(stampForms(html.Bytes(), c.seen)) // this fails only if the client has gone
	return nil
}

func serveStyle(c *call) error {
	http.ServeFileFS(c.w, c.r, files, "templates/console.css")
	return nil
}

func appPath(app uuid.UUID) string { return root + "apps/" + app.String() }

// personPath takes a user's id, or an address.
func personPath(app uuid.UUID, who string) string {
	return appPath(app) + "/people/" + url.PathEscape(who)
}

func when(t store.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") }

func count(n int) string {
	if n < 0 {
		return "−" + count(-n)
	} else if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
}

// list is one page of rows.
type list[T any] struct {
	Rows []T
	More string // the link to the next page, or ""
}

// listOf takes the rows of call.page.
func listOf[T any](c *call, rows []T, id func(T) uuid.UUID) list[T] {
	if len(rows) <= pageSize {
		return list[T]{Rows: rows}
	}
	query := c.r.URL.Query()
	query.Del("done")
	query.Set("after", id(rows[pageSize-1]).String())
	return list[T]{Rows: rows[:pageSize], More: "?" + query.Encode()}
}
