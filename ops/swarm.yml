# Added to docker-compose.yml on a Swarm of several nodes, whose workers cannot share a volume of keys.
# docs/deployment.md makes the secrets, and labels the node that keeps the data.
version: "3.8"

x-worker: &worker
  secrets: [service.key, broker.pub]
  deploy:
    placement:
      constraints: [node.platform.os == linux]

services:
  broker:
    secrets: [broker.key, allowed]
    deploy:
      placement:
        constraints: [node.labels.katachi == data]
  gateway:
    secrets: [service.key, broker.pub, token]
    deploy:
      placement:
        constraints: [node.labels.katachi == data]
  comparison: *worker
  segmentation: *worker
  solid: *worker
  field: *worker
  decomposition: *worker
  drawing: *worker

secrets:
  broker.key: {external: true, name: katachi-broker.key}
  broker.pub: {external: true, name: katachi-broker.pub}
  service.key: {external: true, name: katachi-service.key}
  allowed: {external: true, name: katachi-allowed}
  token: {external: true, name: katachi-token}
