# docker compose up: a broker, nine hosts, a verified workload and the dashboard. See docs/compose.md.

x-images: &images
  NODE_IMAGE: ${SYSTOLE_NODE_IMAGE:-node:22-slim}
  NATS_IMAGE: ${SYSTOLE_NATS_IMAGE:-nats:2.14-alpine}

x-confined: &confined
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-systole: &systole
  <<: *confined
  build:
    context: .
    target: ${SYSTOLE_BUILD_TARGET:-systole}
    args: *images
  tmpfs: ["/tmp:mode=1777"]
  volumes: ["cluster:/var/lib/systole:ro"]

x-broker: &broker
  <<: *confined
  build:
    context: .
    target: broker
    args: *images

x-worker-volume: &worker-volume
  profiles: [workers]
  volumes: ["workers:/var/lib/systole:ro"]

x-worker: &worker
  <<: [*worker-volume, *systole]
  command:
    - worker
    - --config=/var/lib/systole/workers.json
    - --listen=0.0.0.0:4222
    - --hosts=${SYSTOLE_WORKER_HOSTS:-1}
    - --health-file=/tmp/healthy
  restart: on-failure
  depends_on:
    workers-token: { condition: service_completed_successfully }
  healthcheck:
    test: [CMD, rm, /tmp/healthy]
    interval: ${SYSTOLE_HEALTH_INTERVAL:-5s}
    start_period: 2m

services:
  nats:
    <<: *broker
    restart: on-failure
    ports: ["127.0.0.1:${SYSTOLE_NATS_PORT:-}:4222"]
    volumes: ["cluster:/var/lib/systole"]
    healthcheck:
      test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 2s
      retries: 15

  block:
    <<: *systole
    command: [host, --config, /var/lib/systole/cluster.json, --health-file, /tmp/healthy]
    restart: on-failure
    deploy:
      replicas: 9
    environment:
      NODE_OPTIONS: --max-semi-space-size=4 --v8-pool-size=1
    depends_on:
      nats: { condition: service_healthy }
    healthcheck:
      # A connected host writes the file every second, so removing it fails for one that is cut off or frozen.
      test: [CMD, rm, /tmp/healthy]
      interval: ${SYSTOLE_HEALTH_INTERVAL:-5s}
      start_period: 2m

  workload:
    <<: *systole
    command: [stress, --config, /var/lib/systole/cluster.json, --bits, "${SYSTOLE_BITS:-128}"]
    depends_on:
      block: { condition: service_healthy }

  dashboard:
    <<: *systole
    command:
      - dashboard
      - --config=/var/lib/systole/cluster.json
      - --bind=0.0.0.0
      - --port=8420
      - --public-url=http://127.0.0.1:${SYSTOLE_DASHBOARD_PORT:-8420}
    restart: on-failure
    ports: ["127.0.0.1:${SYSTOLE_DASHBOARD_PORT:-8420}:8420"]
    # It starts last, so that its URL ends the output and the hosts are free.
    depends_on:
      workload: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8420').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 15s

  # docker compose --profile workers up workers-workload: a broker in each container, joined by routes.
  workers-token:
    <<: *broker
    profiles: [workers]
    command: [workers]
    volumes: ["workers:/var/lib/systole"]

  first-worker:
    <<: *worker

  worker:
    <<: *worker
    deploy:
      replicas: 2

  workers-workload:
    <<: [*worker-volume, *systole]
    command: [stress, --config, /var/lib/systole/workers.json, --bits, "${SYSTOLE_BITS:-128}"]
    depends_on:
      first-worker: { condition: service_healthy }
      worker: { condition: service_healthy }

volumes:
  cluster: {}
  workers: {}
