FROM python:3.13-slim

# The kernels are built for a fixed CPU that every host of Fargate and Lambda can run.
ENV NUMBA_CPU_NAME=x86-64-v3 NUMBA_CPU_FEATURES="" MILKRUN_CACHE_DIR=/opt/milkrun/cache PYTHONUNBUFFERED=1

RUN python -m venv /opt/milkrun/venv
ENV PATH=/opt/milkrun/venv/bin:$PATH

# The dependencies come before the source, so that their layer is built and pushed only when they change.
WORKDIR /opt/milkrun/source
COPY pyproject.toml constraints.txt infra/image_requirements.py ./
RUN python image_requirements.py > requirements.txt
RUN pip install --quiet --no-cache-dir --constraint constraints.txt --requirement requirements.txt

COPY README.md template.yaml ./
COPY core core
COPY functions functions
COPY infra infra
COPY cli cli
COPY examples examples
RUN pip install --quiet --no-cache-dir --no-deps .

# Lambda runs the image read-only, as a user of its own.
WORKDIR /opt/milkrun
RUN python -c "import milkrun; milkrun.warm_up()" && chmod -R a+rX /opt/milkrun/cache

USER 10001
ENTRYPOINT ["python", "-m", "milkrun_aws.task"]
