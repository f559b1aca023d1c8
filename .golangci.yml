version: "2"

run:
  build-tags: [nomsgpack]

formatters:
  enable: [gofmt]

linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocritic, gosec, misspell, noctx, nolintlint, revive, unconvert, unparam]
  exclusions:
    presets: [std-error-handling, common-false-positives]
    rules:
      - path: (_test\.go|internal/(testkit|smtptest)/.*)$
        linters: [gosec, unparam]
  settings:
    gosec:
      excludes:
        - G204 # the dev stack exists to run programs that it has found
        - G404 # math/rand only spreads retries and picks ports
    depguard:
      rules:
        # Imports run one way: cmd → api, worker → store → tasks → internal.
        api-and-worker:
          files: ["!$test", "!**/cmd/**", "!**/internal/testkit/**"]
          deny:
            - { pkg: github.com/gangway/gangway/api, desc: only cmd wires the API }
            - { pkg: github.com/gangway/gangway/worker, desc: only cmd wires the worker }
        store:
          files: ["!$test", "**/tasks/**", "**/internal/**", "!**/internal/doctor/**", "!**/internal/testkit/**"]
          deny:
            - { pkg: github.com/gangway/gangway/store, desc: this package lies below the store }
            - { pkg: github.com/gangway/gangway/tasks, desc: internal packages are leaves }
        sql:
          files: ["!$test", "!**/store/**", "!**/internal/testkit/**", "!**/internal/config/parse.go"]
          deny:
            - { pkg: github.com/jackc/pgx, desc: SQL lives in store }
            - { pkg: database/sql, desc: SQL lives in store }
        gin:
          files: ["!**/api/**"]
          deny:
            - { pkg: github.com/gin-gonic, desc: Gin lives in api }
        asynq:
          files: ["!$test", "!**/tasks/**", "!**/worker/**", "!**/internal/monitor/**"]
          deny:
            - { pkg: github.com/hibiken, desc: "asynq lives in tasks, worker and the monitor" }
        test-helpers:
          files: ["!$test", "!**/internal/testkit/**"]
          deny:
            - { pkg: github.com/gangway/gangway/internal/testkit, desc: it is for tests }
            - { pkg: github.com/gangway/gangway/internal/smtptest, desc: it is for tests }
