package testkit

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
	"github.com/tidwall/gjson"
)

// Contract returns openapi.yaml, made strict: an answer may have no field that it does not name.
var Contract = sync.OnceValues(func() (*openapi3.T, error) {
	contract, err := openapi3.NewLoader().LoadFromFile(Path("api/openapi.yaml"))
	if err != nil {
		return nil, err
	}
	for _, schema := range contract.Components.Schemas {
		if len(schema.Value.Properties) > 0 {
			schema.Value.WithoutAdditionalProperties()
		}
	}
	return contract, contract.Validate(context.Background())
})

var contractRouter = sync.OnceValues(func() (routers.Router, error) {
	contract, err := Contract()
	if err != nil {
		return nil, err
	}
	return gorillamux.NewRouter(contract)
})

// Conforms checks an answer against openapi.yaml.
func Conforms(ctx context.Context, r Request, a Answer) error {
	router, err := contractRouter()
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, r.Method, r.URL, nil)
	if err != nil {
		return err
	}
	route, params, err := router.FindRoute(request)
	if err != nil {
		if strings.HasPrefix(a.Header.Get("Content-Type"), "text/html") && !strings.Contains(r.URL, "/api/") {
			return nil // a page for a damaged link
		}
		if r.Method == http.MethodOptions || a.Status == http.StatusNotFound || a.Status == http.StatusMethodNotAllowed {
			return conformsAsError(a)
		}
		return errors.New("openapi.yaml lacks this route")
	}
	noJSON := strings.HasPrefix(a.Header.Get("Content-Type"), "text/html") || a.Status == http.StatusSeeOther
	return openapi3filter.ValidateResponse(ctx, &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, PathParams: params, Route: route},
		Status:                 a.Status, Header: a.Header, Body: io.NopCloser(strings.NewReader(a.Body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true, ExcludeResponseBody: noJSON},
	})
}

func conformsAsError(a Answer) error {
	contract, err := Contract()
	if err != nil || a.Status == http.StatusNoContent {
		return err
	}
	return contract.Components.Schemas["Errors"].Value.VisitJSON(gjson.Parse(a.Body).Value())
}
