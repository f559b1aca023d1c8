-- A search compares gangway_fold of both sides. Its index needs an extension, so store/search.go makes that.

-- +goose Up
-- In a database with the locale C, upper() knows only ASCII, so other text goes through ICU where the server has it.
-- Upper case, unlike lower case, has one form of sigma and makes ß and ss alike. U+0307 is the dot of the Turkish İ.
-- +goose StatementBegin
DO $$
BEGIN
    CREATE FUNCTION gangway_fold(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN
        CASE WHEN octet_length($1) = length($1) THEN upper($1 COLLATE "C")
        ELSE replace(upper(lower(normalize($1) COLLATE "und-x-icu")) COLLATE "C", 'I' || chr(775), 'I') END;
    PERFORM gangway_fold(chr(775)); -- fails in an encoding other than UTF8
EXCEPTION WHEN OTHERS THEN
    CREATE FUNCTION gangway_fold(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN upper($1);
END $$;
-- +goose StatementEnd
