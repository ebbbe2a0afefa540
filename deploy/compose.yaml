# One node, with Prometheus and Grafana: docker compose -f deploy/compose.yaml up --build
services:
  fracdens:
    build: ..
    ports: ["127.0.0.1:8080:8080"]
    environment:
      FRACDENS_TOKEN: ${FRACDENS_TOKEN:-}
    volumes: ["data:/data"]
    read_only: true
    cap_drop: [ALL]
    mem_limit: 4g
    stop_grace_period: 70s
    restart: unless-stopped
  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "metrics:/prometheus"]
    restart: unless-stopped
  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_PLUGINS_PREINSTALL_SYNC: yesoreyeram-infinity-datasource@3.4.1
      # Infinity refuses every query if its token is empty. A service with no token ignores the one it is sent.
      FRACDENS_TOKEN: ${FRACDENS_TOKEN:-unused}
    volumes: ["./grafana/provisioning:/etc/grafana/provisioning:ro", "./grafana/dashboards:/etc/grafana/dashboards:ro"]
    restart: unless-stopped
volumes:
  data: {}
  metrics: {}
