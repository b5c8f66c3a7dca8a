# From the project's root: docker build -f deploy/Dockerfile -t taktline .
FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/taktline \
    && /opt/taktline/bin/pip install --no-cache-dir -c /source/deploy/constraints.txt "/source[postgres,mysql,dask]"

FROM python:3.11-slim
RUN useradd --uid 1000 --no-create-home --home-dir /var/lib/taktline taktline \
    && install -d -o taktline -g taktline /var/lib/taktline /var/cache/taktline
COPY --from=build /opt/taktline /opt/taktline
COPY deploy/taktline.toml /etc/taktline/taktline.toml
ENV PATH=/opt/taktline/bin:$PATH NUMBA_CACHE_DIR=/var/cache/taktline PYTHONUNBUFFERED=1
USER 1000:1000
WORKDIR /var/lib/taktline
VOLUME ["/var/lib/taktline", "/var/cache/taktline"]
ENTRYPOINT ["taktline"]
CMD ["nightly", "--config", "/etc/taktline/taktline.toml"]
