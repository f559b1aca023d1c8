package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/gangway/gangway/cmd/gangway/internal/importer"
	"github.com/gangway/gangway/internal/account"
)

// What the imports of users and of invitations share.

func addFileFlags(cmd *cobra.Command) (read func() (importer.Options, error)) {
	var options importer.Options
	flags := cmd.Flags()
	flags.StringArrayVar(&options.Map, "map", nil, "`FIELD=COLUMN` takes a field from a column, by its heading or number; FIELD= leaves it out")
	flags.BoolVar(&options.DryRun, "dry-run", false, "give the same report, and write nothing")
	flags.StringVar(&options.Sheet, "sheet", "", "the sheet of a workbook (default: the one with addresses)")
	encoding := flags.String("encoding", "", "such as windows-1251 (default: Unicode, or else windows-1252)")
	return func() (_ importer.Options, err error) {
		if *encoding != "" {
			if options.Encoding, err = htmlindex.Get(*encoding); err != nil {
				return options, usageError{errors.New("--encoding must be a name such as utf-8, windows-1251, macintosh or shift_jis")}
			}
		}
		return options, nil
	}
}

func parseZone(name string) (*time.Location, error) {
	name, err := account.ParseZone(name)
	if err != nil {
		return nil, usageError{errors.New("--timezone must be a name such as Europe/Berlin")}
	}
	return time.LoadLocation(name)
}

// progress writes to standard error: the findings always, and a bar on a terminal.
type progress struct{ bar *progressbar.ProgressBar }

func newProgress() *progress {
	if onTerminal() {
		fmt.Fprint(os.Stderr, "Reading…\r")
	}
	return &progress{}
}

func onTerminal() bool { return term.IsTerminal(int(os.Stderr.Fd())) }

func (p *progress) Begin(rows int) {
	if onTerminal() && rows > 0 {
		p.bar = progressbar.NewOptions(rows, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionThrottle(200*time.Millisecond), progressbar.OptionSetWidth(20),
			progressbar.OptionShowCount(), progressbar.OptionShowIts(), progressbar.OptionSetItsString("rows"), progressbar.OptionSetRenderBlankState(true))
	}
}

func (p *progress) Advance() {
	if p.bar != nil {
		_ = p.bar.Add(1) // a terminal that has gone is no reason to stop
	}
}

func (p *progress) Tell(found importer.Finding) {
	p.end()
	fmt.Fprintln(os.Stderr, account.OneLine(found.String()))
}

// end clears the terminal's line.
func (p *progress) end() {
	if onTerminal() {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}

func stoppedAfter(done int, options importer.Options, err error) error {
	if errors.Is(err, context.Canceled) {
		err = errors.New("it was interrupted")
	}
	if done == 0 || options.DryRun {
		return errors.New(account.OneLine(err.Error())) // it may quote the file
	}
	return fmt.Errorf("stopped after %d rows went in; the same command does the rest: %w", done, err)
}

// appendCount adds a part of the count above it, unless that part is 0.
func appendCount(rows []row, what string, count int) []row {
	if count == 0 {
		return rows
	}
	return append(rows, row{"", strconv.Itoa(count), what})
}

var skipWords = map[string]string{
	"exists": "who exist", "repeated": "whose address an earlier row has", "no_address": "without an address", "no_user": "records that are no users",
	"anonymous": "anonymous", "deleted": "deleted", "already_member": "who are members", "invited_before": "who were invited before",
}

// showReport fails if a row was refused. rows tell of those that went in.
func showReport[T any](cmd *cobra.Command, value T, report importer.Report, options importer.Options, rows []row) error {
	for _, file := range report.Files {
		fmt.Fprintln(os.Stderr, account.OneLine(file.String()))
	}
	for _, warning := range report.Warnings {
		fmt.Fprintln(os.Stderr, account.OneLine("Warning: "+warning.Text+" ("+placesOf(warning)+")"))
	}
	rows = append(rows, row{"skipped", strconv.Itoa(report.Skipped)})
	for _, reason := range slices.Sorted(maps.Keys(report.SkippedAs)) {
		rows = appendCount(rows, skipWords[string(reason)], report.SkippedAs[reason])
	}
	if err := show(cmd, value, append(rows, row{"refused", strconv.Itoa(report.Refused)})...); err != nil {
		return err
	}
	if options.DryRun {
		fmt.Fprintln(os.Stderr, "This was a dry run. Nothing was written.")
	}
	if report.Refused > 0 {
		return errors.New("not all rows can go in; mend those named above, and run this again")
	}
	return nil
}

func placesOf(warning importer.Warning) string {
	var text strings.Builder
	for i, place := range warning.Places {
		switch {
		case i == 0:
			text.WriteString(place.String())
		case place.File == warning.Places[i-1].File && place.Line > 0:
			fmt.Fprintf(&text, ", %d", place.Line)
		default:
			fmt.Fprintf(&text, "; %s", place)
		}
	}
	if more := warning.Count - len(warning.Places); more > 0 {
		fmt.Fprintf(&text, " and %d more", more)
	}
	return text.String()
}
