# Perish ATP on one host. Copy .env.example to .env, fill it in, then: docker compose up --build
services:
  db:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_DB: postgres
      POSTGRES_USER: odoo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - db-data:/var/lib/postgresql/data
    networks: [database]
    shm_size: 256mb
    healthcheck:
      # Over TCP, since the image's temporary first server answers on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=odoo, --dbname=postgres]
      interval: 5s
      timeout: 5s
      retries: 20

  odoo:
    build:
      context: .
      dockerfile: docker/odoo.Dockerfile
    restart: unless-stopped
    init: true
    depends_on:
      db:
        condition: service_healthy
    environment:
      PGHOST: db
      PGUSER: odoo
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
      PGDATABASE: ${ODOO_DATABASE:-perish}
      PERISH_ADMIN_PASSWORD: ${PERISH_ADMIN_PASSWORD:?Set it in .env}
      PERISH_DEMO: ${PERISH_DEMO:-false}
      PERISH_REPORT_URL: http://127.0.0.1:8069  # The published port may be another.
      PERISH_SIDECAR_URL: http://sidecar:8070
      PERISH_TOKEN: ${PERISH_TOKEN:?Set it in .env}
      PERISH_ODOO_PASSWORD: ${PERISH_ODOO_PASSWORD:?Set it in .env}
    ports:
      - ${ODOO_ADDRESS:-127.0.0.1}:${ODOO_PORT:-8069}:8069
    volumes:
      - odoo-data:/var/lib/odoo
    networks: [public, database, solver]
    healthcheck:
      test:
        - CMD
        - python3
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8069/web/health?db_server_status=1")
      interval: 15s
      timeout: 10s
      retries: 5
      # The first start installs every app.
      start_period: 10m

  sidecar:
    build:
      context: .
      dockerfile: docker/sidecar.Dockerfile
      args:
        WITH_DASK: ${PERISH_DASK_SCHEDULER:-}
    restart: unless-stopped
    init: true
    environment:
      PERISH_HOST: 0.0.0.0
      PERISH_PORT: "8070"
      PERISH_WORKERS: ${PERISH_WORKERS:-2}
      PERISH_QUEUE: ${PERISH_QUEUE:-32}
      PERISH_MEMORY_LIMIT: ${PERISH_MEMORY_LIMIT:-8192}
      PERISH_DASK_SCHEDULER: ${PERISH_DASK_SCHEDULER:-}
      PERISH_TOKEN: ${PERISH_TOKEN:?Set it in .env}
      PERISH_ODOO_URL: http://odoo:8069
      PERISH_ODOO_DB: ${ODOO_DATABASE:-perish}
      PERISH_ODOO_LOGIN: perish_sidecar
      # Odoo takes the password as an API key too, which two-factor login does not refuse.
      PERISH_ODOO_API_KEY: ${PERISH_ODOO_PASSWORD:?Set it in .env}
      PERISH_ODOO_PASSWORD: ${PERISH_ODOO_PASSWORD:?Set it in .env}
    networks: [solver, cluster]
    healthcheck:
      test:
        - CMD
        - python3
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8070/health")
      interval: 15s
      timeout: 10s
      retries: 5
      start_period: 30s

  # Whoever reaches Dask can run any code there, so only the sidecar shares its network.
  dask-scheduler:
    profiles: [dask]
    build: &with-dask
      context: .
      dockerfile: docker/sidecar.Dockerfile
      args:
        WITH_DASK: "yes"
    restart: unless-stopped
    init: true
    command: >-
      dask scheduler --host 0.0.0.0 --port 8786
      --no-dashboard --dashboard-address 127.0.0.1:8787
    networks: [cluster]
    healthcheck:
      test:
        - CMD
        - python3
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8787/health")
      interval: 15s
      timeout: 10s
      retries: 5
      start_period: 30s

  dask-worker:
    profiles: [dask]
    build: *with-dask
    restart: unless-stopped
    init: true
    depends_on:
      dask-scheduler:
        condition: service_healthy
    command: >-
      dask worker tcp://dask-scheduler:8786 --nthreads 1
      --no-dashboard --dashboard-address 127.0.0.1:8788
    deploy:
      replicas: ${DASK_WORKERS:-2}
    networks: [cluster]
    healthcheck:
      test:
        - CMD
        - python3
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8788/health")
      interval: 15s
      timeout: 10s
      retries: 5
      start_period: 30s

volumes:
  db-data:
  odoo-data:

networks:
  public: {}
  database:
    internal: true
  solver:
    internal: true
  cluster:
    internal: true
