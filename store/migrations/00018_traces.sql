-- +goose Up
ALTER TABLE jobs ADD COLUMN trace_parent text; -- the span that queued it, as a W3C traceparent

-- For the console's list of webhook deliveries.
CREATE INDEX jobs_deliveries ON jobs (app_id, id) WHERE queue = 'webhooks';
