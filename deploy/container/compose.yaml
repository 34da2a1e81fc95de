# The sample, indexed and served, with Prometheus and Grafana. Every port is on loopback only.
#   docker compose -f deploy/container/compose.yaml up --build

x-coterie: &coterie
  build: {context: ../.., dockerfile: deploy/container/Dockerfile}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  indexer:
    <<: *coterie
    working_dir: /usr/share/coterie/sample
    command: >-
      coterie-index build --out /var/lib/coterie/index
      --users users.tsv --items items.tsv --tags tags.tsv --links links.tsv
      --item-links item-links.tsv --interests interests.tsv --taggings taggings.tsv
      --taxonomy taxonomy.tsv --item-classes item-classes.tsv
    healthcheck: {disable: true}
    volumes: ["index:/var/lib/coterie"]

  coterie:
    <<: *coterie
    depends_on:
      indexer: {condition: service_completed_successfully}
    environment: {COTERIE_ALLOW_INSECURE: "true"}
    ports: ["127.0.0.1:50051:50051"]
    restart: unless-stopped
    stop_grace_period: 15s
    volumes: ["index:/var/lib/coterie:ro"]

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ../monitoring/prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ../monitoring/alerts.yaml:/etc/prometheus/alerts.yaml:ro

  grafana:
    image: grafana/grafana:11.1.0
    environment: {GF_AUTH_ANONYMOUS_ENABLED: "true"}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana-datasource.yaml:/etc/grafana/provisioning/datasources/coterie.yaml:ro
      - ./grafana-dashboards.yaml:/etc/grafana/provisioning/dashboards/coterie.yaml:ro
      - ../monitoring/dashboard.json:/etc/grafana/dashboards/coterie.json:ro

volumes:
  index:
