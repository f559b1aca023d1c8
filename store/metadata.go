package store

// Metadata is the text of a JSON object that an app keeps with a user or tenant, or "" for none.
type Metadata string

// MarshalJSON implements json.Marshaler.
func (m Metadata) MarshalJSON() ([]byte, error) {
	if m == "" {
		return []byte("null"), nil
	}
	return []byte(m), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (m *Metadata) UnmarshalJSON(text []byte) error {
	if *m = Metadata(text); *m == "null" {
		*m = ""
	}
	return nil
}
