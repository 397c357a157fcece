# Two nodes behind nginx, with Redis, PostgreSQL, a TURN relay and a dashboard. In this folder:
#   ./make-secrets.sh
#   echo PUBLIC_HOST=play.example.com > .env
#   docker compose up --build --detach
x-node: &node
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment: &settings
    SNAKEPIT_REDIS: redis://redis:6379
    SNAKEPIT_DATABASE_FILE: /run/secrets/database_url
    SNAKEPIT_TRUST_PROXY: "1"
    SNAKEPIT_ADMIN_KEY_FILE: /run/secrets/admin_key
    SNAKEPIT_TURN_SECRET_FILE: /run/secrets/turn_secret
    SNAKEPIT_TURN_URL: >-
      turn:${PUBLIC_HOST:?set it to the name or address at which players reach this machine}:3478?transport=udp,
      turn:${PUBLIC_HOST}:3478?transport=tcp
  secrets: [database_url, admin_key, turn_secret]
  volumes: ["replays:/data"]
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy
    postgres:
      condition: service_healthy

services:
  node1:
    <<: *node
    environment:
      <<: *settings
      # Players move to the node that runs their room, by this path in nginx.conf.
      SNAKEPIT_NODE_URL: /node/1/
    networks:
      default:
        ipv4_address: 172.29.84.11

  node2:
    <<: *node
    environment:
      <<: *settings
      SNAKEPIT_NODE_URL: /node/2/
    networks:
      default:
        ipv4_address: 172.29.84.12

  # It has no published port. Nothing is saved, since the nodes write their rooms again if it restarts empty.
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, ""]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s

  # Accounts, saved data and leaderboards. It has no published port.
  postgres:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: snakepit
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres_password
    secrets: [postgres_password]
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped
    healthcheck:
      # Over TCP, since at its first start it listens on its socket before it is ready.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, snakepit]
      interval: 2s
      start_period: 60s

  nginx:
    image: nginx:1.28-alpine
    entrypoint: [nginx, -p, /tmp, -c, /etc/nginx/nginx.conf, -e, stderr]
    user: nginx
    # The image's own signal waits for every WebSocket to end.
    stop_signal: SIGTERM
    ulimits:
      nofile: 16384
    ports: ["${HTTP_PORT:-8080}:8080"]
    volumes: ["./nginx.conf:/etc/nginx/nginx.conf:ro"]
    restart: unless-stopped
    depends_on: [node1, node2]

  # On the machine's own network, since a relay needs thousands of UDP ports.
  coturn:
    image: coturn/coturn:4.6.3
    entrypoint: [sh, /etc/snakepit/start.sh]
    network_mode: host
    environment:
      TURN_SECRET_FILE: /run/secrets/turn_secret
      TURN_EXTERNAL_IP: ${TURN_EXTERNAL_IP:-}
      TURN_RELAY_IP: ${TURN_RELAY_IP:-}
    secrets: [turn_secret]
    volumes: ["./coturn:/etc/snakepit:ro"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    secrets: [admin_key]
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - prometheus:/prometheus
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana_password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/snakepit.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    secrets: [grafana_password]
    ports: ["127.0.0.1:3001:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    restart: unless-stopped
    depends_on: [prometheus]

# nginx.conf names the nodes by address. The other containers take theirs from ip_range.
networks:
  default:
    ipam:
      config:
        - subnet: 172.29.84.0/24
          ip_range: 172.29.84.128/25

volumes:
  replays:
  postgres:
  prometheus:
  grafana:

secrets:
  admin_key:
    file: ./secrets/admin_key
  turn_secret:
    file: ./secrets/turn_secret
  postgres_password:
    file: ./secrets/postgres_password
  database_url:
    file: ./secrets/database_url
  grafana_password:
    file: ./secrets/grafana_password
