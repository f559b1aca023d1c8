package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/store"
)

type envelope[T any] struct {
	Kind        string `json:"kind"`
	TotalItems  *int   `json:"totalItems"`
	ItemsLength int    `json:"itemsLength"`
	Items       []T    `json:"items"`
}

func send[T any](c *web.Call, status int, kind string, list store.List[T]) {
	if list.Items == nil {
		list.Items = []T{}
	}
	c.JSON(status, envelope[T]{Kind: kind, TotalItems: list.Total, ItemsLength: len(list.Items), Items: list.Items})
}

// The functions below take a result together with its error. They answer if the error is nil, and otherwise return it.

func sendOne[T any](c *web.Call, status int, kind string, item T, err error) error {
	if err == nil {
		c.NameIgnored(item)
		send(c, status, kind, store.List[T]{Items: []T{item}, Total: new(1)})
	}
	return err
}

func sendList[T any](c *web.Call, kind string, list store.List[T], err error) error {
	if err == nil {
		c.NameIgnored(nil)
		send(c, http.StatusOK, kind, list)
	}
	return err
}

func sendNone(c *web.Call, kind string, err error) error {
	return sendList(c, kind, store.List[struct{}]{Total: new(0)}, err)
}

// sendAccepted answers a request whose effect is still to come.
func sendAccepted(c *web.Call, kind string, err error) error {
	if err == nil {
		c.NameIgnored(nil)
		send(c, http.StatusAccepted, kind, store.List[struct{}]{Total: new(0)})
	}
	return err
}

type errorEnvelope struct {
	Errors []errorEntry `json:"errors"`
}

type errorEntry struct {
	Validation string  `json:"validation"`
	Code       string  `json:"code"`
	Message    string  `json:"message"`
	Field      *string `json:"field"`
	Reason     string  `json:"reason"`
	Detail     string  `json:"detail"`
}

func writeRefusal(c *web.Call, r web.Refusal) {
	if r.Status == http.StatusBadRequest { // a misspelt field is often the cause
		c.NameIgnored(nil)
	}
	entries := make([]errorEntry, len(r.Problems))
	for i, p := range r.Problems {
		entries[i] = errorEntry{Validation: "error", Code: r.Name, Message: r.Message, Reason: p.Reason, Detail: p.Detail}
		if p.Field != "" {
			entries[i].Field = &p.Field
		}
	}
	c.JSON(r.Status, errorEnvelope{entries})
}
