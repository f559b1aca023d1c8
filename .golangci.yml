version: "2"

run:
  build-tags: [nomsgpack]

formatters:
  enable: [gofmt]

linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gochecknoinits, gocritic, gosec, misspell, noctx, nolintlint, revive, unconvert, unparam]
  exclusions:
    presets: [std-error-handling, common-false-positives]
    rules:
      - path: (_test\.go|internal/test/(testkit|smtptest)/.*)$
        linters: [gochecknoinits, gosec, unparam]
  settings:
    gosec:
      excludes:
        - G204 # the dev stack exists to run programs that it has found
        - G404 # math/rand only spreads retries and picks ports
    depguard:
      # Imports run one way: cmd → api, worker → internal/onboarding → store → tasks → the rest of internal.
      # docs/architecture.md has the diagram. Tests and their helpers in internal/test may import anything.
      rules:
        api:
          files: ["!$test", "!${base-path}/cmd/**", "!${base-path}/api/**", "!${base-path}/internal/test/**"]
          deny:
            - { pkg: github.com/gangway/gangway/api, desc: only cmd wires the API }
        worker:
          files: ["!$test", "!${base-path}/cmd/**", "!${base-path}/worker/**", "!${base-path}/internal/test/**"]
          deny:
            - { pkg: github.com/gangway/gangway/worker, desc: only cmd wires the worker }
        onboarding:
          files: ["!$test", "!${base-path}/cmd/**", "!${base-path}/api/**", "!${base-path}/internal/onboarding/**"]
          deny:
            - { pkg: github.com/gangway/gangway/internal/onboarding, desc: only the doors call the use cases }
        use-cases:
          files: ["!$test", "${base-path}/internal/onboarding/**"]
          deny:
            - { pkg: net/http, desc: the use cases know nothing of HTTP }
        below-the-store:
          files: ["!$test", "${base-path}/tasks/**", "${base-path}/internal/**", "!${base-path}/internal/onboarding/**", "!${base-path}/internal/test/**"]
          deny:
            - { pkg: github.com/gangway/gangway/store, desc: this package lies below the store }
            - { pkg: github.com/gangway/gangway/tasks, desc: this package lies below tasks }
        sql:
          files: ["!$test", "!${base-path}/store/**", "!${base-path}/internal/test/**", "!${base-path}/internal/config/parse.go"]
          deny:
            - { pkg: github.com/jackc/pgx, desc: SQL lives in store }
            - { pkg: database/sql, desc: SQL lives in store }
        gin:
          files: ["!${base-path}/api/**"]
          deny:
            - { pkg: github.com/gin-gonic, desc: Gin lives in api }
        asynq:
          files: ["!$test", "!${base-path}/tasks/**", "!${base-path}/internal/lines/**", "!${base-path}/worker/*.go", "!${base-path}/cmd/gangway/internal/monitor/**"]
          deny:
            - { pkg: github.com/hibiken, desc: "asynq lives in tasks and its lines, the worker's machinery and the monitor" }
        test-helpers:
          files: ["!$test", "!${base-path}/internal/test/**"]
          deny:
            - { pkg: github.com/gangway/gangway/internal/test, desc: it is for tests }
