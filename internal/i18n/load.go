package i18n

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/uuid"
	goi18n "github.com/nicksnyder/go-i18n/v2/i18n"
	"golang.org/x/text/language"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config/textfile"
)

//go:embed locales/*.json
var shipped embed.FS

// messages are one language's, by key.
type messages map[string]*goi18n.Message

// Load returns the shipped languages, overridden and added to by the
// <language>.json files in dir, which may be "". It reports every fault in them.
func Load(dir string) (*Catalog, error) {
	byTag, err := loadShipped()
	if err != nil {
		return nil, err
	}
	if dir != "" {
		if err := addOverrides(byTag, dir); err != nil {
			return nil, err
		}
	}
	languages := make(map[string]*Language)
	for tag := range byTag {
		complete := maps.Clone(byTag["en"])
		for _, ancestor := range slices.Backward(lineage(language.Make(tag))) {
			maps.Copy(complete, byTag[ancestor])
		}
		if languages[tag], err = newLanguage(tag, complete); err != nil {
			return nil, err
		}
	}
	return newCatalog(languages), nil
}

func loadShipped() (map[string]messages, error) {
	files, err := shipped.ReadDir("locales")
	if err != nil {
		return nil, err
	}
	byTag := make(map[string]messages)
	for _, file := range files {
		text, err := shipped.ReadFile("locales/" + file.Name())
		if err != nil {
			return nil, err
		}
		if byTag[strings.TrimSuffix(file.Name(), ".json")], err = parse(text); err != nil {
			return nil, err
		}
	}
	return byTag, nil
}

func addOverrides(byTag map[string]messages, dir string) error {
	files, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var faults []error
	for _, file := range files {
		if strings.EqualFold(filepath.Ext(file.Name()), ".json") && !strings.HasPrefix(file.Name(), ".") {
			faults = append(faults, addOverride(byTag, filepath.Join(dir, file.Name())))
		}
	}
	return errors.Join(faults...)
}

func addOverride(byTag map[string]messages, path string) error {
	tag, err := account.ParseLocale(filepath.Base(path))
	if err != nil {
		return fmt.Errorf("%s: name the file after a language, such as nl.json or pt-BR.json", path)
	}
	text, err := textfile.Read(path)
	if err != nil {
		return err
	}
	own, err := parse(text)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	trial, err := newLanguage(tag, own)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var faults []error
	for _, key := range slices.Sorted(maps.Keys(own)) {
		if byTag["en"][key] == nil {
			faults = append(faults, fmt.Errorf("%s: there is no message %q", path, key))
		} else if err := tryForms(trial, own[key]); err != nil {
			faults = append(faults, fmt.Errorf("%s: %s: %w", path, key, err))
		}
	}
	if byTag[tag] == nil {
		byTag[tag] = messages{}
	}
	maps.Copy(byTag[tag], own)
	return errors.Join(faults...)
}

// tryForms renders a message for counts that reach each of its plural forms.
func tryForms(l *Language, message *goi18n.Message) error {
	if message.Other == "" {
		return errors.New(`the text is empty; with plural forms, "other" is required`)
	}
	if _, err := l.render(message.ID, Values{}, nil); err != nil || !strings.HasPrefix(message.ID, "duration.") {
		return err
	}
	for _, count := range []int{1, 2, 3, 5, 11} {
		if _, err := l.render(message.ID, Values{}, count); err != nil {
			return err
		}
	}
	return nil
}

func parse(text []byte) (messages, error) {
	var entries map[string]json.RawMessage
	if err := json.Unmarshal(text, &entries); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, fmt.Errorf("line %d: %w", 1+strings.Count(string(text[:syntax.Offset]), "\n"), err)
		}
		return nil, errors.New("the file must hold one JSON object")
	}
	parsed := make(messages, len(entries))
	for key, entry := range entries {
		message := &goi18n.Message{}
		if json.Unmarshal(entry, &message.Other) != nil && json.Unmarshal(entry, message) != nil {
			return nil, fmt.Errorf("%s: use a string, or an object of plural forms", key)
		}
		message.ID, parsed[key] = key, message
	}
	return parsed, nil
}

func newLanguage(tag string, all messages) (*Language, error) {
	// go-i18n refuses a language for which it has no plural rules, so such a language borrows them.
	var bundle *goi18n.Bundle
	var err error
	for _, plurals := range []string{tag, standardOf(language.Make(tag)), "en"} {
		bundle = goi18n.NewBundle(language.Make(plurals))
		if err = bundle.AddMessages(language.Make(plurals), slices.Collect(maps.Values(all))...); err == nil {
			break
		}
	}
	if err != nil {
		return nil, err
	}
	id := uuid.NewSHA1(uuid.NameSpaceURL, []byte("urn:gangway:language:"+tag))
	return &Language{Tag: tag, Direction: directionOf(language.Make(tag)), ID: id, localizer: goi18n.NewLocalizer(bundle)}, nil
}
