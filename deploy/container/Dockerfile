# From the project's root: docker build -f deploy/container/Dockerfile -t coterie .
FROM debian:12-slim AS build
WORKDIR /source
COPY deploy/install-packages.sh deploy/packages.txt deploy/
RUN deploy/install-packages.sh build package
COPY . .
RUN cmake --preset release -DCOTERIE_TESTS=OFF && cmake --build --preset release --target package

# Debian has no DuckDB, which reads Parquet and runs the manual's recipes.
FROM mambaorg/micromamba:2 AS duckdb
RUN micromamba create --yes --prefix /tmp/duckdb --override-channels --channel conda-forge duckdb-cli=1.5

FROM debian:12-slim
COPY --from=duckdb --chown=0:0 /tmp/duckdb/bin/duckdb /opt/duckdb/bin/
COPY --from=duckdb --chown=0:0 /tmp/duckdb/lib /opt/duckdb/lib
COPY --from=build /source/build/release/coterie_*.deb /tmp/
# The user has a fixed number, so that Kubernetes can tell that it is not root.
RUN useradd --uid 10001 --user-group --home-dir /var/lib/coterie coterie \
    && ln -s /opt/duckdb/bin/duckdb /usr/local/bin/ \
    && apt-get update \
    && apt-get install -y --no-install-recommends /tmp/coterie_*.deb rclone \
    && rm -rf /tmp/coterie_*.deb /var/lib/apt/lists/*
USER 10001:10001
ENV COTERIE_INDEX=/var/lib/coterie/index \
    COTERIE_LISTEN=0.0.0.0:50051 \
    COTERIE_HEALTH_LISTEN=0.0.0.0:50052 \
    COTERIE_METRICS_LISTEN=0.0.0.0:9464 \
    COTERIE_LOG_FORMAT=json
VOLUME /var/lib/coterie
EXPOSE 50051 50052 9464
HEALTHCHECK --interval=10s --start-period=60s CMD ["coterie", "--server", "127.0.0.1:50052", "health"]
CMD ["coterie-server"]
