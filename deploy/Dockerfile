# From the top of the repository: docker build -f deploy/Dockerfile -t zaraba:0.1.0 .
FROM python:3.11-bookworm AS build
WORKDIR /source
COPY pyproject.toml setup.py compiled-modules.txt README.md LICENSE ./
COPY requirements/pins.txt requirements/
COPY schemas schemas
COPY services services
RUN python -m venv /opt/zaraba && ZARABA_COMPILE=1 /opt/zaraba/bin/pip install --no-cache-dir --constraint requirements/pins.txt ".[cluster]"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/zaraba /opt/zaraba
# The pinned tzdata package, not the system's: every replica must have the same time zone rules.
ENV PATH=/opt/zaraba/bin:$PATH PYTHONTZPATH="" PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 8080 9180 9878
ENTRYPOINT ["zaraba"]
