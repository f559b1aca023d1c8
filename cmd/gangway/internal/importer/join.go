package importer

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/account"
)

// A part is a row that completes a user's row in another file or table, and has only text in common with it.

func idKey(id string) string { return "part of " + id }

func addressKey(id, address string) string { return idKey(id) + "\x00" + strings.ToLower(address) }

// part is what is kept of such a row until its user's is read.
type part struct {
	Key    string // the first of its keys, under which it is marked as joined
	Values map[field]string
}

func (s *scratch) keepPart(r *row) error {
	if len(r.partOf) == 0 {
		return nil
	}
	kept := part{Key: r.partOf[0], Values: map[field]string{}}
	for f := range r.values {
		kept.Values[f] = r.text(f)
	}
	text, err := json.Marshal(kept)
	if err != nil {
		return err
	}
	for _, key := range r.partOf {
		s.put(key, string(text))
	}
	return s.err
}

// ids returns those by which a user's parts may know them. The source's own counts whatever --map says.
func (r *row) ids() (ids []string) {
	for _, key := range []string{"userid", "id", "pk"} {
		if cell, _ := r.Find(key); account.Trim(cell.Text) != "" {
			ids = append(ids, account.Trim(cell.Text))
		}
	}
	if id := r.text(externalID); id != "" && !slices.Contains(ids, id) {
		ids = append(ids, id)
	}
	return ids
}

// join gives a user's row the fields of its part that it lacks. An address alone joins only where there is no id, and never
// an unproven part to a proven user. Or the owner of a social account would get the password of a stranger's sign-up on their address.
func (s *scratch) join(r *row) (joined bool, err error) {
	var keys []string
	for _, id := range r.ids() {
		keys = append(keys, idKey(id), addressKey(id, r.text(email)))
	}
	byAddress := addressKey("", r.text(email))
	if keys == nil {
		keys = []string{byAddress}
	}
	for _, key := range append(keys, r.otherKeys...) {
		text, found := s.get(key)
		if !found {
			continue
		}
		var kept part
		if err := json.Unmarshal([]byte(text), &kept); err != nil {
			return false, err
		}
		if key == byAddress && isRaised(r.text(emailVerified)) && !isRaised(kept.Values[emailVerified]) {
			continue
		}
		if r.text(email) != "" && !strings.EqualFold(kept.Values[email], r.text(email)) {
			delete(kept.Values, emailVerified) // it is about another address
		}
		for f, text := range kept.Values {
			if r.text(f) == "" && !r.in.layout.leavesOut(f) {
				r.values[f] = value{Cell: records.Cell{Column: records.Column{Name: string(f) + " in the joined file"}, Text: text}}
			}
		}
		s.put("joined "+kept.Key, "")
		return true, s.err
	}
	return false, s.err
}

func (s *scratch) wasJoined(part *row) bool {
	_, joined := s.get("joined " + part.partOf[0])
	return joined
}
