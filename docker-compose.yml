# Neo4j with the plugin, Redis, workers, the sync service and the review page. See docs/operating.md.
# There are no default secrets: put NEO4J_PASSWORD, REDIS_PASSWORD and KBGRAPH_REVIEW_TOKEN into .env.

name: kbgraph

x-kbgraph: &kbgraph
  build:
    context: .
    target: kbgraph
  init: true
  restart: unless-stopped

x-broker: &broker
  CELERY_BROKER_URL: redis://redis:6379/0
  KBGRAPH_BROKER_PASSWORD: ${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}
  KBGRAPH_LOG_FORMAT: json

x-database: &database
  NEO4J_URI: bolt://neo4j:7687
  NEO4J_USERNAME: neo4j
  NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD in .env}

x-checked: &checked
  interval: 10s
  timeout: 10s
  retries: 5
  start_period: 60s

services:
  neo4j:
    build:
      context: .
      target: neo4j
    restart: unless-stopped
    stop_grace_period: 2m
    # The image refuses a password with a slash in NEO4J_AUTH. Its entry point runs this as the user neo4j.
    command:
      - bash
      - -c
      # neo4j-admin reads @NAME as a file of arguments, and @@ as one @.
      - >-
        neo4j-admin dbms set-initial-password -- "$${DATABASE_PASSWORD/#@/@@}"
        && exec /startup/docker-entrypoint.sh neo4j
    environment:
      # The image would take a name that starts with NEO4J_ for a setting.
      DATABASE_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD in .env}
      NEO4J_server_memory_heap_max__size: ${KBGRAPH_NEO4J_HEAP:-2g}
      NEO4J_server_memory_pagecache_size: ${KBGRAPH_NEO4J_PAGE_CACHE:-1g}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - graph:/data
    healthcheck:
      <<: *checked
      test:
        - CMD-SHELL
        - NEO4J_USERNAME=neo4j NEO4J_PASSWORD="$$DATABASE_PASSWORD" cypher-shell 'RETURN 1'

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # Nothing is stored: a run sends again whatever a restart loses.
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}
    ports:
      - 127.0.0.1:6379:6379
    healthcheck:
      <<: *checked
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]

  # Scale with `docker compose up --detach --scale worker=N`. A worker needs nothing but the broker.
  worker:
    <<: *kbgraph
    command: [worker, --concurrency, "${KBGRAPH_WORKER_PROCESSES:-2}"]
    environment: *broker
    deploy:
      replicas: 2
    volumes:
      # One for each container; it keeps the compiled kernels.
      - /var/cache/kbgraph
    depends_on:
      redis: {condition: service_healthy}
    healthcheck:
      <<: *checked
      test: [CMD, kbgraph, worker, --check]

  sync:
    <<: *kbgraph
    command: [sync, --metrics, "0.0.0.0:9464"]
    environment:
      <<: [*broker, *database]
    ports:
      - 127.0.0.1:9464:9464
    volumes:
      - sync-cache:/var/cache/kbgraph
    depends_on:
      neo4j: {condition: service_healthy}
      redis: {condition: service_healthy}
      worker: {condition: service_healthy}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:9464/healthz')"]

  review:
    <<: *kbgraph
    command: [serve, --host, "0.0.0.0", --port, "8080"]
    environment:
      <<: *database
      KBGRAPH_REVIEW_TOKEN: ${KBGRAPH_REVIEW_TOKEN:?Set KBGRAPH_REVIEW_TOKEN in .env}
      KBGRAPH_REVIEW_HOSTS: ${KBGRAPH_REVIEW_HOSTS:-}
      KBGRAPH_REVIEW_BASE_PATH: ${KBGRAPH_REVIEW_BASE_PATH:-}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      # The reviewers' tokens.
      - review-home:/var/lib/kbgraph
    depends_on:
      neo4j: {condition: service_healthy}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8080/healthz')"]

volumes:
  graph:
  sync-cache:
  review-home:
