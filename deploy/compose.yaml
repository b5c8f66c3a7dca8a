# Taktline with PostgreSQL as its store; see docs/it/deploy.md.
# POSTGRES_PASSWORD comes from the environment, or from a file .env beside this one.
name: taktline

services:
  taktline:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      TAKTLINE_STORE__URL: postgresql://taktline@database/taktline
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - ./taktline.toml:/etc/taktline/taktline.toml:ro
      - ./data:/var/lib/taktline
      - cache:/var/cache/taktline
    depends_on:
      database:
        condition: service_healthy
    restart: unless-stopped
    init: true
    stop_grace_period: 2m
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  database:
    image: postgres:16
    environment:
      POSTGRES_USER: taktline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    # For the ERP or MES to read the plan, publish the port on an address that it can reach.
    # ports: ["127.0.0.1:5432:5432"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, taktline]
      interval: 5s
      retries: 24
    restart: unless-stopped

volumes:
  cache:
  database:
