# One image for the server, the worker and the deploy step. Its context is the repository's root.
FROM python:3.11-slim

# "[amplify,dask]" adds the extras.
ARG EXTRAS=""
COPY . /src
RUN pip install --no-cache-dir "/src${EXTRAS}" \
    && useradd --create-home --uid 1000 i2hs \
    && install -d -o i2hs /srv/i2hs /var/lib/i2hs

USER i2hs
ENV PREFECT_HOME=/var/lib/i2hs/prefect \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/var/lib/i2hs/ui \
    NUMBA_CACHE_DIR=/var/lib/i2hs/kernels
WORKDIR /srv/i2hs
