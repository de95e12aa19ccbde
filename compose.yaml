# A trial installation: broker, daemon, simulated plant, Prometheus and Grafana.
# Nothing asks for a password, so every port is published on this machine's loopback only.
name: batchreach

x-batchreach: &batchreach
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  tmpfs: [/tmp]
  depends_on: [broker]

services:
  broker:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./config/deploy/compose-mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - broker:/mosquitto/data

  daemon:
    <<: *batchreach
    command: [run, /config/plants/three-stage.yaml, --broker, "mqtt://broker:1883", --dispatch]
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - ./config:/config:ro
      - state:/var/lib/batchreach

  simulator:
    <<: *batchreach
    command:
      - simulate
      - /config/plants/three-stage.yaml
      - --broker=mqtt://broker:1883
      - --scenario=/config/scenarios/three-stage-endless.yaml
    restart: "no"  # It would come back as an empty plant.
    healthcheck: {disable: true}  # The image's check is the daemon's.
    volumes:
      - ./config:/config:ro

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    command: [--config.file=/etc/prometheus/prometheus.yaml, --storage.tsdb.path=/prometheus]
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./config/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:11.2.0
    restart: unless-stopped
    depends_on: [prometheus]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/batchreach.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./config/grafana/datasource.yaml:/etc/grafana/provisioning/datasources/prometheus.yaml:ro
      - ./config/grafana/provider.yaml:/etc/grafana/provisioning/dashboards/batchreach.yaml:ro
      - ./config/grafana/dashboard.json:/etc/grafana/dashboards/batchreach.json:ro

volumes:
  broker:
  state:
  prometheus:
