-- Each statement commits by itself, and can be repeated. In one transaction the first's lock would stop reads during the second.

-- +goose NO TRANSACTION
-- +goose Up
ALTER TABLE jobs ADD COLUMN IF NOT EXISTS trace_parent text; -- the span that queued it, as a W3C traceparent

-- For the console's list of webhook deliveries.
CREATE INDEX IF NOT EXISTS jobs_deliveries ON jobs (app_id, id) WHERE queue = 'webhooks';
