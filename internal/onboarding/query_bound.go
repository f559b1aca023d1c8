package onboarding

import (
	"context"

	"golang.org/x/sync/semaphore"
)

// queryBound keeps a flood of sign-ups from taking all connections to PostgreSQL.
// More of them at once would not finish sooner, because the hash sets their pace.
type queryBound struct{ places *semaphore.Weighted }

func newQueryBound(hashConcurrency, poolSize int) queryBound {
	const queriesPerHash = 2
	shareOfPool := max(poolSize*2/3, 1)
	return queryBound{semaphore.NewWeighted(int64(min(queriesPerHash*hashConcurrency, shareOfPool)))}
}

func (b queryBound) run(ctx context.Context, query func() error) error {
	if err := b.places.Acquire(ctx, 1); err != nil {
		return err
	}
	defer b.places.Release(1)
	return query()
}
