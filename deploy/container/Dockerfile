# From the project's root: docker build -f deploy/container/Dockerfile -t coterie .
FROM debian:12-slim AS build
WORKDIR /source
COPY deploy/install-packages.sh deploy/packages.txt deploy/
RUN deploy/install-packages.sh build package
COPY . .
RUN cmake --preset release -DCOTERIE_TESTS=OFF && cmake --build --preset release --target package

FROM debian:12-slim
COPY --from=build /source/build/release/coterie_*.deb /tmp/
# The user has a fixed number, so that Kubernetes can tell that it is not root.
RUN useradd --uid 10001 --user-group --home-dir /var/lib/coterie coterie \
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
