# From the repository's root: docker build -f docker/Dockerfile -t tidegate .
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mkdir /unpacked && tar -xzf "$(bin/package)" -C /unpacked --strip-components=1

FROM eclipse-temurin:17-jre
RUN groupadd --gid 10001 tidegate \
    && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin tidegate \
    && install -d -o 10001 -g 10001 /var/lib/tidegate
COPY --from=build /unpacked /opt/tidegate
ENV PATH=/opt/tidegate/bin:$PATH
# The first run writes an archive of classes, from which later ones start faster.
RUN tidegate --version
# A number, so that Kubernetes can verify runAsNonRoot.
USER 10001:10001
EXPOSE 11211 9150 5701
HEALTHCHECK --interval=5s --timeout=3s --start-period=60s CMD ["/opt/tidegate/docker/healthcheck"]
ENTRYPOINT ["/opt/tidegate/bin/tidegate"]
CMD ["run", "--config", "/etc/tidegate/tidegate.yaml"]
