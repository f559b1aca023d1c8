package inbox

import (
	_ "embed"
	"encoding/json"
	"html/template"
	"io"
	"net/http"
)

var (
	//go:embed inbox.html
	pageHTML string
	page     = template.Must(template.New("inbox").Parse(pageHTML))
)

type view struct {
	Monitor  string
	Messages []Message
	Open     *Message
}

// Handler serves the pages, and /messages?to=… as JSON. monitor is the web UI's URL.
// Its write errors are dropped: they mean that the reader has left.
func (i *Inbox) Handler(monitor string) http.Handler {
	mux := http.NewServeMux()
	list := func(pattern string, show func(http.ResponseWriter, []Message)) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if messages, err := i.latest(r.URL.Query().Get("to")); err != nil {
				http.Error(w, err.Error(), http.StatusInternalServerError)
			} else {
				show(w, messages)
			}
		})
	}
	one := func(pattern string, show func(http.ResponseWriter, Message)) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if message, err := i.get(r.PathValue("id")); err != nil {
				http.NotFound(w, r)
			} else {
				show(w, message)
			}
		})
	}
	list("GET /{$}", func(w http.ResponseWriter, messages []Message) {
		_ = page.Execute(w, view{Monitor: monitor, Messages: messages})
	})
	list("GET /messages", func(w http.ResponseWriter, messages []Message) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(messages)
	})
	one("GET /mail/{id}", func(w http.ResponseWriter, m Message) {
		_ = page.Execute(w, view{Monitor: monitor, Open: &m})
	})
	one("GET /mail/{id}/html", func(w http.ResponseWriter, m Message) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", "sandbox allow-popups allow-popups-to-escape-sandbox")
		_, _ = io.WriteString(w, m.HTML+`<base target="_blank">`)
	})
	return mux
}
