FROM python:3.12-slim

# LightGBM needs the OpenMP runtime.
RUN apt-get update && apt-get install --yes --no-install-recommends libgomp1 \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/perish
COPY requirements/sidecar.txt requirements/dask.txt requirements/
RUN pip install --no-cache-dir --requirement requirements/sidecar.txt

# Any value adds Dask.
ARG WITH_DASK=
RUN if [ -n "$WITH_DASK" ]; then pip install --no-cache-dir --requirement requirements/dask.txt; fi

COPY LICENSE README.md pyproject.toml ./
COPY solver_sidecar solver_sidecar
RUN pip install --no-cache-dir --no-deps . && useradd --system --create-home solver

USER solver
WORKDIR /home/solver
RUN perish-solver compile
EXPOSE 8070
CMD ["perish-solver", "serve"]
