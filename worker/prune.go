package worker

import "context"

// prune deletes old rows in batches, so that no transaction is long.
func (w *Worker) prune(ctx context.Context) (total int, err error) {
	for {
		deleted, err := w.store.Prune(ctx, w.options.Settings.Retention)
		if total += deleted; err != nil || deleted == 0 {
			return total, err
		}
	}
}
