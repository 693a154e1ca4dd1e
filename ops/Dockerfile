# One image for every role. BASE is any Debian 12 image; docs/deployment.md makes one with debootstrap.
ARG BASE=debian:12-slim

FROM $BASE AS build
WORKDIR /katachi
COPY ops/packages ops/install-packages ops/
RUN ops/install-packages build
COPY . .
RUN ops/build
# The packages of the libraries that the programs name; apt brings what those need.
RUN objdump -p build/bin/* | awk '$1 == "NEEDED" { print "*/" $2 }' | sort -u | xargs -d '\n' dpkg-query --search | \
    cut -d : -f 1 | sort -u >runtime-packages

FROM $BASE
COPY --from=build /katachi/runtime-packages /tmp/
RUN apt-get update && xargs apt-get install -y --no-install-recommends curl ca-certificates </tmp/runtime-packages && \
    rm -r /var/lib/apt/lists/* /tmp/runtime-packages && \
    install -d -o 10001 -g 10001 /data /keys /token /cache
COPY --from=build /katachi/build/bin/ /katachi/ops/container /usr/local/bin/
USER 10001:10001
ENTRYPOINT ["container"]
