# One image for every role. BASE is any Debian 12 image; docs/deployment.md makes one with debootstrap.
ARG BASE=debian:12-slim

FROM $BASE AS build
WORKDIR /katachi
COPY ops/packages ops/install-packages ops/
RUN ops/install-packages build package
COPY . .
RUN ops/package

FROM $BASE
COPY --from=build /katachi/build/*.deb /tmp/
RUN apt-get update && apt-get install -y --no-install-recommends /tmp/*.deb curl ca-certificates && \
    rm -r /var/lib/apt/lists/* /tmp/*.deb && \
    install -d -o 10001 -g 10001 /data /keys /token /cache
COPY ops/container /usr/local/bin/
USER 10001:10001
ENTRYPOINT ["container"]
