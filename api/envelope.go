package api

import (
	"net/http"

	"github.com/gangway/gangway/store"
)

type envelope[T any] struct {
	Kind        string `json:"kind"`
	TotalItems  *int   `json:"totalItems"`
	ItemsLength int    `json:"itemsLength"`
	Items       []T    `json:"items"`
}

func send[T any](c *call, status int, kind string, list store.List[T]) {
	if list.Items == nil {
		list.Items = []T{}
	}
	c.JSON(status, envelope[T]{Kind: kind, TotalItems: list.Total, ItemsLength: len(list.Items), Items: list.Items})
}

// The senders below take the error of the call that made their value, and answer only if it is nil.

func sendOne[T any](c *call, status int, kind string, item T, err error) error {
	if err == nil {
		send(c, status, kind, store.List[T]{Items: []T{item}, Total: new(1)})
	}
	return err
}

func sendList[T any](c *call, kind string, list store.List[T], err error) error {
	if err == nil {
		send(c, http.StatusOK, kind, list)
	}
	return err
}

func sendNone(c *call, kind string, err error) error {
	return sendList(c, kind, store.List[struct{}]{Total: new(0)}, err)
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

func writeRefusal(c *call, r refusal) {
	entries := make([]errorEntry, len(r.problems))
	for i, p := range r.problems {
		entries[i] = errorEntry{Validation: "error", Code: r.name, Message: r.message, Reason: p.Reason, Detail: p.Detail}
		if p.Field != "" {
			entries[i].Field = &p.Field
		}
	}
	c.JSON(r.status, errorEnvelope{entries})
}
