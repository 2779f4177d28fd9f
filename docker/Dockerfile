# Build from the top of a checkout:  docker build -f docker/Dockerfile -t singbridge .
# Any Debian base with Python 3.11 or later in its archive will do.
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BASE_IMAGE} AS runtime
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        python3 singular-ui singular-data singular-modules \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/*

FROM runtime AS build
RUN apt-get update && apt-get install --yes --no-install-recommends python3-pip python3-venv
COPY pyproject.toml README.md LICENSE /source/
COPY singbridge /source/singbridge
COPY singular_lib /source/singular_lib
RUN python3 -m venv --without-pip /opt/singbridge \
    && python3 -m pip --python /opt/singbridge/bin/python install --no-cache-dir /source

FROM runtime
COPY --from=build /opt/singbridge /opt/singbridge
RUN useradd --create-home --uid 1000 singbridge
ENV PATH=/opt/singbridge/bin:/usr/bin:/bin LANG=C.UTF-8
USER 1000
WORKDIR /home/singbridge
ENTRYPOINT ["singbridge"]
CMD ["--help"]
