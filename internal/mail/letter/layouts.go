package letter

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	htmltemplate "html/template"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	texttemplate "text/template"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/config/textfile"
)

var (
	//go:embed mail.html
	shippedHTML string
	//go:embed mail.txt
	shippedText string
)

// firstKinds are those that every operator's layout was written for. One that tells kinds apart may not know the others.
var firstKinds = []Kind{Confirmation, Invitation, Referral, Reset, Changed}

// withCode is the key in layouts of a confirmation that holds a code. The template sees the kind Confirmation.
const withCode Kind = "withCode"

// render executes a template.
type render func(io.Writer, any) error

// layouts holds the template for each kind of mail.
type layouts map[Kind]render

func parseHTML(name, source string) (render, error) {
	parsed, err := htmltemplate.New(name).Parse(source)
	return parsed.Execute, err
}

func parseText(name, source string) (render, error) {
	parsed, err := texttemplate.New(name).Parse(source)
	return parsed.Execute, err
}

// loadLayouts prefers the operator's file. A later kind of mail that does not work with it gets the shipped one.
func loadLayouts(dir, name, shippedSource string, parse func(name, source string) (render, error)) (layouts, error) {
	ownSource, err := source(dir, name, shippedSource)
	if err != nil {
		return nil, err
	}
	shipped, shippedErr := parse(name, shippedSource)
	own, err := parse(name, ownSource)
	if err := errors.Join(shippedErr, err); err != nil {
		return nil, err
	}
	chosen := layouts{}
	for _, kind := range Kinds {
		switch err := try(name, kind, own); {
		case err == nil:
			chosen[kind] = own
		case slices.Contains(firstKinds, kind):
			return nil, err
		default:
			chosen[kind] = shipped
		}
	}
	if chosen[withCode] = shipped; showsCode(own) {
		chosen[withCode] = own
	}
	return chosen, nil
}

func source(dir, name, shipped string) (string, error) {
	if dir == "" {
		return shipped, nil
	}
	text, err := textfile.Read(filepath.Join(dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		return shipped, nil
	}
	return string(text), err
}

// checkNames catches a template that would be ignored because of its name.
func checkNames(dir string) error {
	files, _ := os.ReadDir(dir) // i18n.Load reports a folder that cannot be read
	for _, file := range files {
		name := file.Name()
		if name != "mail.html" && name != "mail.txt" && !strings.EqualFold(filepath.Ext(name), ".json") &&
			filepath.Ext(name) != ".md" && !strings.HasPrefix(name, ".") {
			return fmt.Errorf("%s would not be used: the folder takes mail.html, mail.txt and <language>.json", filepath.Join(dir, name))
		}
	}
	return nil
}

func try(name string, kind Kind, execute render) error {
	const link = "https://example.com/link"
	full := layout{Kind: kind, Link: link, Code: "code", Brand: appconf.Brand{LogoURL: "https://example.com/logo.png"}}
	var out strings.Builder
	if err := cmp.Or(execute(&out, full), execute(io.Discard, layout{Kind: kind})); err != nil {
		return fmt.Errorf("%w; docs/mail.md lists the fields", err)
	}
	if kind != Changed && !strings.Contains(out.String(), link) {
		return fmt.Errorf("%s does not show {{.Link}} in the %s mail", name, kind)
	}
	return nil
}

func showsCode(execute render) bool {
	const code = "246810"
	var out strings.Builder
	return execute(&out, layout{Kind: Confirmation, Code: code}) == nil && strings.Contains(out.String(), code)
}
