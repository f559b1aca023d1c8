package store

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// is compares like "=", but PostgreSQL uses no index for it. Look-ups use it on a column that
// many rows share, such as app_id. Until a new table has statistics, the planner may otherwise
// choose that column's index, and read all of an app's rows to find one.
const is = " IS NOT DISTINCT FROM "

// querier is the pool or a transaction.
type querier interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

// one reads a row into T's fields, in order.
func one[T any](ctx context.Context, q querier, sql string, args ...any) (T, error) {
	rows, _ := q.Query(ctx, sql, args...) // reading the rows returns the same error
	value, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[T])
	return value, noRows(err)
}

// all reads each row into T's fields, in order.
func all[T any](ctx context.Context, q querier, sql string, args ...any) ([]T, error) {
	rows, _ := q.Query(ctx, sql, args...)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[T])
}

// scalar reads a row of one column.
func scalar[T any](ctx context.Context, q querier, sql string, args ...any) (T, error) {
	var value T
	err := q.QueryRow(ctx, sql, args...).Scan(&value)
	return value, noRows(err)
}

func exec(ctx context.Context, q querier, sql string, args ...any) error {
	_, err := q.Exec(ctx, sql, args...)
	return err
}

// change is exec for a statement that must hit a row.
func change(ctx context.Context, q querier, sql string, args ...any) error {
	tag, err := q.Exec(ctx, sql, args...)
	if err == nil && tag.RowsAffected() == 0 {
		return ErrNotFound
	}
	return err
}

func noRows(err error) error {
	if errors.Is(err, pgx.ErrNoRows) {
		return ErrNotFound
	}
	return err
}

// Page selects part of a list.
type Page struct {
	Number    int // from 1; 0 means 1
	Limit     int // 0 means 20
	After     *uuid.UUID
	SkipTotal bool // spares the count, which reads the whole list
}

func (p Page) clause() string {
	limit := p.Limit
	if limit == 0 {
		limit = 20
	}
	return fmt.Sprintf(" LIMIT %d OFFSET %d", limit, max(p.Number-1, 0)*limit)
}

// List is one page of records.
type List[T any] struct {
	Items []T
	Total *int // of the whole list; nil with Page.SkipTotal, and for a search with very many results
}

// selection builds a query whose conditions vary.
type selection struct {
	from       string
	conditions []string
	args       []any
}

func from(table string) *selection { return &selection{from: table, conditions: []string{"true"}} }

// where adds a condition in which each ? stands for arg.
func (s *selection) where(condition string, arg any) *selection {
	s.args = append(s.args, arg)
	s.conditions = append(s.conditions, strings.ReplaceAll(condition, "?", "$"+strconv.Itoa(len(s.args))))
	return s
}

// whereSet is where for a filter that may be left out.
func whereSet[T comparable](s *selection, condition string, arg T) {
	if arg != *new(T) {
		s.where(condition, arg)
	}
}

func (s *selection) sql(columns string) string {
	return "SELECT " + columns + " FROM " + s.from + " WHERE " + strings.Join(s.conditions, " AND ")
}

// planned returns the arguments, with an option that makes PostgreSQL plan the query anew
// each time. A cached plan that was made for a small app can be very slow for a large one.
func (s *selection) planned() []any { return append([]any{pgx.QueryExecModeCacheDescribe}, s.args...) }

// count returns a List's Total.
func (s *selection) count(ctx context.Context, q querier, page Page) (*int, error) {
	if page.SkipTotal {
		return nil, nil
	}
	return scalar[*int](ctx, q, s.sql("count(*)"), s.planned()...)
}

// paged lists a selection in the order of its id column, key.
func paged[T any](ctx context.Context, q querier, s *selection, columns, key string, page Page) (list List[T], err error) {
	if list.Total, err = s.count(ctx, q, page); err != nil {
		return list, err
	}
	whereSet(s, key+" > ?", page.After)
	list.Items, err = all[T](ctx, q, s.sql(columns)+" ORDER BY "+key+page.clause(), s.planned()...)
	return list, err
}

// Time is a moment that JSON shows in UTC, with milliseconds.
type Time struct{ time.Time }

// MarshalJSON implements json.Marshaler.
func (t Time) MarshalJSON() ([]byte, error) {
	return t.UTC().AppendFormat(nil, `"2006-01-02T15:04:05.000Z"`), nil
}

// Scan implements sql.Scanner.
func (t *Time) Scan(source any) error {
	var ok bool
	if t.Time, ok = source.(time.Time); !ok {
		return fmt.Errorf("cannot read %T as a time", source)
	}
	return nil
}
