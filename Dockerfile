FROM python:3.11-slim AS build

WORKDIR /source
COPY . ./
RUN python -m venv /opt/batchreach \
    && /opt/batchreach/bin/pip install --no-cache-dir --constraint constraints.txt .


FROM python:3.11-slim

# Numba keeps compiled code by CPU model. Code for the generic model is found on any machine of
# the image's architecture, so no container compiles when it starts.
ENV PATH=/opt/batchreach/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    BATCHREACH_CACHE_DIR=/var/cache/batchreach \
    BATCHREACH_STATE_DIR=/var/lib/batchreach \
    BATCHREACH_PLANT=/etc/batchreach/plant.yaml \
    BATCHREACH_HTTP=0.0.0.0:8080

COPY --from=build /opt/batchreach /opt/batchreach
RUN useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin batchreach \
    && install --directory --owner 10001 --group 10001 /var/cache/batchreach /var/lib/batchreach

USER 10001:10001
WORKDIR /var/lib/batchreach
RUN python -c "from planner.planning import prepare; prepare(print)"

VOLUME /var/lib/batchreach
EXPOSE 8080
# /healthz and not /readyz: a restart does not bring back a missing broker.
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client, os, sys; daemon = http.client.HTTPConnection('127.0.0.1', int(os.environ['BATCHREACH_HTTP'].rpartition(':')[2])); daemon.request('GET', '/healthz'); sys.exit(daemon.getresponse().status != 200)"]

ENTRYPOINT ["batchreach"]
CMD ["run"]
