# Untried: no container engine has run this file yet. See docs/guides/many-machines.md.
#   docker compose up --detach --scale worker=4
#   docker compose run --rm --user "$(id -u)" job examples/job/network.yaml --out out/network
x-coastline: &coastline
  build: { context: ., dockerfile: Containerfile }
  init: true
  environment:
    COASTLINE_REDIS: redis://redis:6379
  depends_on:
    redis: { condition: service_healthy }

services:
  # It publishes no port, and saves nothing: a job adds again whatever Redis forgets.
  redis:
    image: docker.io/library/redis:7
    command: [redis-server, --save, "", --maxmemory-policy, noeviction]
    restart: unless-stopped
    healthcheck: { test: [CMD, redis-cli, ping], interval: 2s }

  worker:
    <<: *coastline
    command: [worker]
    restart: unless-stopped
    stop_grace_period: 2m

  job:
    <<: *coastline
    profiles: [job]
    entrypoint: [coastline, job]
    volumes: [".:/data"]
