# Three NATS nodes, the API and its workers:
#   docker compose -p fracdens-cluster -f deploy/compose-cluster.yaml up --build --scale worker=4
# NATS has no password here, so its ports stay inside the network of these containers.
x-nats: &nats
  image: nats:2.12-alpine
  command: ["--config", "/etc/nats/cluster.conf"]
  restart: unless-stopped
x-fracdens: &fracdens
  build: ..
  environment:
    FRACDENS_NATS_URL: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
    FRACDENS_TOKEN: ${FRACDENS_TOKEN:-}
  depends_on: [nats-1, nats-2, nats-3]
  read_only: true
  cap_drop: [ALL]
  mem_limit: 4g
  stop_grace_period: 70s
  restart: unless-stopped
services:
  nats-1:
    <<: *nats
    environment: {NODE_NAME: nats-1}
    volumes: ["./nats.conf:/etc/nats/cluster.conf:ro", "nats-1:/data"]
  nats-2:
    <<: *nats
    environment: {NODE_NAME: nats-2}
    volumes: ["./nats.conf:/etc/nats/cluster.conf:ro", "nats-2:/data"]
  nats-3:
    <<: *nats
    environment: {NODE_NAME: nats-3}
    volumes: ["./nats.conf:/etc/nats/cluster.conf:ro", "nats-3:/data"]
  fracdens:
    <<: *fracdens
    ports: ["127.0.0.1:8080:8080"]
  worker:
    <<: *fracdens
    command: [worker]
    deploy: {replicas: 2}
volumes:
  nats-1: {}
  nats-2: {}
  nats-3: {}
