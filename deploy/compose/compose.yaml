# docs/deployment.md says how to write .env and start this.
name: gangway

x-settings: &settings
  GANGWAY_DATABASE_URL: postgres://gangway:${POSTGRES_PASSWORD:?put it in .env}@postgres/gangway?sslmode=disable
  GANGWAY_REDIS_URL: redis://redis:6379
  GANGWAY_SECRET: ${GANGWAY_SECRET:?put it in .env}
  GANGWAY_SECRET_PREVIOUS: ${GANGWAY_SECRET_PREVIOUS:-}
  GANGWAY_SMTP_URL: ${GANGWAY_SMTP_URL:-smtp://mailpit:1025?tls=none}
  GANGWAY_MAIL_FROM: ${GANGWAY_MAIL_FROM:-Gangway <gangway@example.com>}
  GANGWAY_PUBLIC_URL: ${GANGWAY_PUBLIC_URL:-http://localhost:5000}
  GANGWAY_TRUSTED_PROXIES: ${GANGWAY_TRUSTED_PROXIES:-}
  GANGWAY_OPS_LISTEN: :9090

x-gangway: &gangway
  image: gangway
  pull_policy: never
  environment: *settings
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
      GANGWAY_REDIS_URL: redis://redis:6379
      GANGWAY_MONITOR_LISTEN: :5001
      GANGWAY_MONITOR_PASSWORD: ${GANGWAY_MONITOR_PASSWORD:?put it in .env}
    ports: ["127.0.0.1:5001:5001"]

volumes:
  postgres:
