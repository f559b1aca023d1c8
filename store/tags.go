package store

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// Tags holds the labels that an app puts on users.
type Tags struct{ db *database }

// Tag is one label.
type Tag struct {
	UUID        uuid.UUID `json:"uuid"`
	AppUUID     uuid.UUID `json:"appUuid"`
	Name        string    `json:"name"`
	Description *string   `json:"description"`
	CreatedAt   Time      `json:"createdAt"`
	UpdatedAt   Time      `json:"updatedAt"`
}

const tagColumns = `id, app_id, name, description, created_at, updated_at`

// List returns an app's tags, oldest first.
func (t Tags) List(ctx context.Context, app uuid.UUID, page Page) (List[Tag], error) {
	return paged[Tag](ctx, t.db.pool, from("tags").where("app_id = ?", app), tagColumns, "id", page)
}

// Find returns the tag with that name or id.
func (t Tags) Find(ctx context.Context, app uuid.UUID, nameOrID string) (Tag, error) {
	return one[Tag](ctx, t.db.pool, `SELECT `+tagColumns+` FROM tags WHERE app_id = $1 AND $2 IN (name, id::text)`, app, nameOrID)
}

// Create stores a tag's name and description.
func (t Tags) Create(ctx context.Context, tag Tag) (Tag, error) {
	return saveTag(ctx, t.db.pool, `INSERT INTO tags (id, app_id, name, description) VALUES ($1, $2, $3, $4)`, account.NewID(), tag)
}

// Update changes a tag's name and description. One event stands for all users who have the tag.
func (t Tags) Update(ctx context.Context, tag Tag) (Tag, error) {
	return inTransaction(ctx, t.db, func(tx *transaction) (Tag, error) {
		tx.emit(TagUpdated, EventData{AppUUID: tag.AppUUID, TagUUID: &tag.UUID})
		return saveTag(ctx, tx, `UPDATE tags SET name = $3, description = $4, updated_at = now() WHERE id = $1 AND app_id = $2`, tag.UUID, tag)
	})
}

func saveTag(ctx context.Context, q querier, statement string, id uuid.UUID, tag Tag) (Tag, error) {
	saved, err := one[Tag](ctx, q, statement+` RETURNING `+tagColumns, id, tag.AppUUID, tag.Name, tag.Description)
	if violates(err, "tags_name") {
		return Tag{}, problem.New("taken", "A tag with this name exists.").On("name")
	}
	return saved, err
}

// Delete removes a tag from the app and its users. One event stands for all of them.
func (t Tags) Delete(ctx context.Context, app, id uuid.UUID) error {
	return t.db.transact(ctx, func(tx *transaction) error {
		tx.emit(TagDeleted, EventData{AppUUID: app, TagUUID: &id})
		return change(ctx, tx, `DELETE FROM tags WHERE id = $2 AND app_id = $1`, app, id)
	})
}
