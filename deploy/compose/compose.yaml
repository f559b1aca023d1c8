# docs/deployment.md says how to write .env and start this.
name: gangway

# Every setting in .env reaches Gangway. Those listed here may also come from the shell, and some have a default.
x-settings: &settings
  GANGWAY_DATABASE_URL: ${GANGWAY_DATABASE_URL-postgres://gangway:${POSTGRES_PASSWORD}@postgres/gangway?sslmode=disable}
  GANGWAY_REDIS_URL: ${GANGWAY_REDIS_URL-redis://redis:6379}
  GANGWAY_SMTP_URL: ${GANGWAY_SMTP_URL-smtp://mailpit:1025?tls=none}
  GANGWAY_MAIL_FROM: ${GANGWAY_MAIL_FROM:-Gangway <gangway@example.com>}
  GANGWAY_PUBLIC_URL: ${GANGWAY_PUBLIC_URL:-http://localhost:5000}
  GANGWAY_SECRET: ${GANGWAY_SECRET:-}
  GANGWAY_SECRET_PREVIOUS: ${GANGWAY_SECRET_PREVIOUS:-}
  GANGWAY_TRUSTED_PROXIES: ${GANGWAY_TRUSTED_PROXIES:-}
  GANGWAY_OPS_LISTEN: ${GANGWAY_OPS_LISTEN:-:9090}
  GANGWAY_MONITOR_LISTEN: ${GANGWAY_MONITOR_LISTEN:-:5001}

x-gangway: &gangway
  image: gangway
  pull_policy: never
  env_file: [{ path: .env, required: false }]
  environment: *settings
  # For the settings that name a file or folder, as in GANGWAY_DKIM_KEY_FILE=/etc/gangway/dkim.pem.
  volumes: ["./files:/etc/gangway:ro"]
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_started }

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: gangway
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      # Over TCP: the server that initialises the volume listens only on a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=gangway]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:7
    command: [redis-server, --maxmemory-policy, noeviction]
    restart: unless-stopped

  mailpit:
    image: axllent/mailpit:v1.21
    ports: ["127.0.0.1:8025:8025"]
    restart: unless-stopped

  migrate:
    <<: *gangway
    build: { context: ../.., dockerfile: deploy/Dockerfile }
    command: [migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: *gangway
    command: [api]
    ports: ["127.0.0.1:5000:5000"]

  worker:
    <<: *gangway
    command: [worker]
    deploy: { replicas: 2 }

  monitor:
    <<: *gangway
    command: [monitor]
    environment:
      <<: *settings
      GANGWAY_MONITOR_PASSWORD: ${GANGWAY_MONITOR_PASSWORD:-}
      # It gets none of the secrets that it has no use for.
      GANGWAY_DATABASE_URL: ""
      GANGWAY_SECRET: ""
      GANGWAY_SECRET_PREVIOUS: ""
      GANGWAY_SMTP_URL: ""
      GANGWAY_DKIM_KEY: ""
      POSTGRES_PASSWORD: ""
    ports: ["127.0.0.1:5001:5001"]

volumes:
  postgres:
