-- PostgreSQL plans the body of an SQL function anew for each statement, which every sign-up paid for through the search index.
-- PL/pgSQL keeps its plan. The results are those of migration 11, so the index stays valid.

-- +goose Up
-- +goose StatementBegin
DO $$
BEGIN
    IF pg_get_functiondef('gangway_fold(text)'::regprocedure) LIKE '%und-x-icu%' THEN
        CREATE OR REPLACE FUNCTION gangway_fold(text) RETURNS text LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $fold$
        BEGIN
            IF octet_length($1) = length($1) THEN
                RETURN upper($1 COLLATE "C");
            END IF;
            RETURN replace(upper(lower(normalize($1) COLLATE "und-x-icu")) COLLATE "C", 'I' || chr(775), 'I');
        END $fold$;
    END IF;
END $$;
-- +goose StatementEnd
