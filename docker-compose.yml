# Katachi on one machine with Compose, or on a Swarm; see docs/deployment.md.
version: "3.8"

x-role: &role
  image: ${KATACHI_IMAGE:-katachi}
  restart: unless-stopped
  cap_drop: [ALL]
  stop_grace_period: 70s # a little over the time for which SIGTERM waits for running steps
  deploy:
    endpoint_mode: dnsrr # the links are long-lived, and have no use for a load balancer
    placement:
      # Volumes are a node's own. ops/swarm.yml frees the workers by giving them secrets.
      constraints: [node.role == manager]

x-health: &health
  interval: 5s
  timeout: 10s
  retries: 12

x-worker: &worker
  <<: *role
  depends_on: [broker]
  volumes: ["keys:/keys:ro"]

services:
  broker:
    <<: *role
    build:
      context: .
      dockerfile: ops/Dockerfile
      args:
        BASE: ${KATACHI_BASE:-debian:12-slim}
    command: [broker]
    volumes: ["data:/data", "keys:/keys"]
    healthcheck: {<<: *health, test: [CMD, container, --check, broker]}

  gateway:
    <<: *role
    command: [gateway]
    depends_on: [broker]
    ports:
      - target: 8470
        published: ${KATACHI_PORT:-8470}
        mode: host
    environment:
      KATACHI_TOKEN: ${KATACHI_TOKEN:-}
    volumes: ["keys:/keys:ro", "token:/token"]
    healthcheck: {<<: *health, test: [CMD, container, --check, gateway]}

  comparison:
    <<: *worker
    command: [comparison]
    healthcheck: {<<: *health, test: [CMD, container, --check, comparison]}

  segmentation:
    <<: *worker
    command: [segmentation]
    healthcheck: {<<: *health, test: [CMD, container, --check, segmentation]}

  solid:
    <<: *worker
    command: [solid]
    healthcheck: {<<: *health, test: [CMD, container, --check, solid]}

  field:
    <<: *worker
    command: [field]
    healthcheck: {<<: *health, test: [CMD, container, --check, field]}

  decomposition:
    <<: *worker
    command: [decomposition]
    healthcheck: {<<: *health, test: [CMD, container, --check, decomposition]}

  drawing:
    <<: *worker
    command: [drawing]
    healthcheck: {<<: *health, test: [CMD, container, --check, drawing]}

networks:
  default:
    driver_opts:
      com.docker.network.bridge.host_binding_ipv4: ${KATACHI_BIND:-0.0.0.0}

volumes:
  data:
  keys:
  token:
