# Redis or Valkey on this library. From the top of the checkout, with podman, buildah or `docker build -f`:
#
#   podman build -t redis-ziplist .
#   podman build --build-context tree=/path/to/tree -t redis-ziplist .
#
# The first builds the base distribution's source package, with its security patches.

# Any Debian that has Rust 1.85 or later.
ARG BASE=docker.io/library/debian:13-slim

# Empty, unless --build-context names a source tree.
FROM ${BASE} AS empty
RUN mkdir /empty && touch /empty/.none
FROM scratch AS tree
COPY --from=empty /empty/ /

FROM ${BASE} AS build
ARG BUILD_PACKAGES=""
RUN apt-get update && apt-get install --yes --no-install-recommends \
    ca-certificates cargo curl dpkg-dev g++ libssl-dev make pkgconf xz-utils ${BUILD_PACKAGES}
COPY . /ziplist
COPY --from=tree / /tree
ARG PACKAGE=redis
# A pinned release in place of that. Those lack later security fixes.
ARG RELEASE=""
ARG MAKE_FLAGS="BUILD_TLS=yes"
RUN PACKAGE="${PACKAGE}" /ziplist/packaging/build-server /tree "${RELEASE}" /out ${MAKE_FLAGS}

FROM ${BASE}
ARG RUN_PACKAGES=""
# Anyone may write to /data, so that the server can save as any user, and with no capabilities.
RUN apt-get update && apt-get install --yes --no-install-recommends openssl ${RUN_PACKAGES} && rm -rf /var/lib/apt/lists/* \
    && groupadd --non-unique --gid 999 redis && useradd --non-unique --no-create-home --home-dir /data --uid 999 --gid redis redis \
    && install -d -o redis -g redis -m 1777 /data
COPY --from=build /out/ /usr/local/
WORKDIR /data
VOLUME /data
EXPOSE 6379
ENTRYPOINT ["docker-entrypoint.sh"]
CMD ["redis-server"]
