package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

// settingFlags are an app's settings on the command line. They are checked by the same rules as in the API.
type settingFlags struct {
	name                          string
	origins, redirectURLs, others []string
}

func addSettingFlags(cmd *cobra.Command) *settingFlags {
	var f settingFlags
	cmd.Flags().StringVar(&f.name, "name", "", "the name in mails and on pages")
	cmd.Flags().StringArrayVar(&f.origins, "origin", nil, "a web origin of the app; repeat it to give the whole list")
	cmd.Flags().StringArrayVar(&f.redirectURLs, "redirect-url", nil, "where a sign-in may lead; repeat it to give the whole list")
	cmd.Flags().StringArrayVar(&f.others, "set", nil, "any `setting=value` that \"app show\" lists; an empty value restores the default")
	return &f
}

func (f *settingFlags) apply(app *store.App) error {
	values := url.Values{"origins": f.origins, "redirectUrls": f.redirectURLs}
	maps.DeleteFunc(values, func(_ string, given []string) bool { return given == nil })
	if f.name != "" {
		values.Set("name", f.name)
	}
	known := app.ByName()
	for _, pair := range f.others {
		name, value, found := strings.Cut(pair, "=")
		if !found || known[name] == nil {
			return usageError{fmt.Errorf("--set %q: use setting=value with one of %s", pair, strings.Join(slices.Sorted(maps.Keys(known)), ", "))}
		}
		list := []string{value}
		if known[name][0] == '[' && value == "null" { // as in the API; it would otherwise be a list of that word
			list = []string{""}
		}
		if known[name][0] == '[' && strings.HasPrefix(value, "[") && json.Unmarshal([]byte(value), &list) != nil {
			return usageError{fmt.Errorf(`--set %s: write a list as ["a","b"]`, name)}
		}
		values[name] = append(values[name], list...)
	}
	if err := app.Apply(app.UUID, fields.FromValues(values)); err != nil {
		return usageError{err}
	}
	return nil
}

func settingRows(app store.App) []row {
	rows := []row{{"uuid", app.UUID.String()}, {"isDisabled", fmt.Sprint(app.IsDisabled)}}
	byName := app.ByName()
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		rows = append(rows, row{name, string(byName[name])})
	}
	return rows
}
