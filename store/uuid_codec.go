package store

import (
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// uuidCodec passes a uuid.UUID as its 16 bytes. Without it, pgx converts
// each id to text and back, and for an argument first tries a way that fails.
type uuidCodec struct{ pgtype.UUIDCodec }

func useUUIDCodec(conn *pgx.Conn) {
	conn.TypeMap().RegisterType(&pgtype.Type{Name: "uuid", OID: pgtype.UUIDOID, Codec: uuidCodec{}})
}

func (c uuidCodec) PlanEncode(m *pgtype.Map, oid uint32, format int16, value any) pgtype.EncodePlan {
	switch value.(type) {
	case uuid.UUID, *uuid.UUID:
		if format == pgtype.BinaryFormatCode {
			return uuidBytes{}
		}
	}
	return c.UUIDCodec.PlanEncode(m, oid, format, value)
}

func (c uuidCodec) PlanScan(m *pgtype.Map, oid uint32, format int16, target any) pgtype.ScanPlan {
	if _, ours := target.(*uuid.UUID); ours && format == pgtype.BinaryFormatCode {
		return uuidBytes{}
	}
	return c.UUIDCodec.PlanScan(m, oid, format, target)
}

type uuidBytes struct{}

func (uuidBytes) Encode(value any, buf []byte) ([]byte, error) {
	switch id := value.(type) {
	case uuid.UUID:
		return append(buf, id[:]...), nil
	case *uuid.UUID: // pgx has dealt with nil
		return append(buf, id[:]...), nil
	}
	return nil, errors.ErrUnsupported
}

func (uuidBytes) Scan(source []byte, target any) error {
	id, ours := target.(*uuid.UUID)
	if !ours {
		return errors.ErrUnsupported
	}
	if source == nil {
		return nil // as uuid.UUID's own Scan does
	}
	return id.UnmarshalBinary(source)
}
