# Two images: `kbgraph`, for the workers, the sync service and the review page, and `neo4j`, with the plugin.

FROM python:3.11-slim-bookworm AS installed
# LightGBM needs OpenMP.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libgomp1 \
    && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml README.md /source/
COPY kbgraph /source/kbgraph
COPY cypher /source/cypher
COPY worker /source/worker
COPY plugin /source/plugin
RUN pip install --no-cache-dir /source && rm -rf /source

# Compiling needs Neo4j's jars, which stay behind in this stage.
FROM installed AS plugin
RUN ["kbgraph", "plugin", "build", "--output", "/kbgraph.jar"]

FROM neo4j:5.26-community AS neo4j
COPY --from=plugin --chown=neo4j:neo4j /kbgraph.jar /var/lib/neo4j/plugins/kbgraph.jar

FROM installed AS kbgraph
RUN useradd --create-home kbgraph \
    && install --directory --owner kbgraph --mode 700 /var/lib/kbgraph /var/cache/kbgraph
USER kbgraph
WORKDIR /home/kbgraph
ENV KBGRAPH_HOME=/var/lib/kbgraph KBGRAPH_CACHE=/var/cache/kbgraph
ENTRYPOINT ["kbgraph"]
CMD ["--help"]
