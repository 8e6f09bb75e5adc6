# Building for AWS, and deploying. docs/deploy.md explains the variables.

STACK ?= milkrun
REGION ?= $(or $(AWS_REGION),$(AWS_DEFAULT_REGION),$(shell aws configure get region))
PARAMETERS ?=
SAM ?= sam
# It must be the functions' Runtime in template.yaml, because bytecode belongs to one version of Python.
LAMBDA_VERSION := 3.13
LAMBDA_PYTHON ?= python$(LAMBDA_VERSION)

export SAM_CLI_TELEMETRY := 0

FUNCTIONS := $(addprefix build-,AuthorizerFunction RestFunction PublicFunction PagesFunction WebSocketFunction DispatchFunction FinaliseFunction)
.PHONY: deploy sam-build check-deploy $(FUNCTIONS)

deploy:
	STACK="$(STACK)" REGION="$(REGION)" SAM="$(SAM)" bash infra/deploy.sh $(PARAMETERS)

sam-build:
	$(SAM) build --build-in-source

# Everything about a deployment that can be checked with no AWS account and no Docker.
check-deploy: $(VENV)/.with-dev sam-build
	$(SAM) validate --lint --region us-east-1
	"$(BIN)/python" -m scripts.check_deployment "$(LAMBDA_PYTHON)"

build-PagesFunction: MORE_PACKAGES = django-js-lib-tabulator XStatic-Leaflet
build-PagesFunction: MORE_FILES = cp -R core/milkrun/plan examples "$(ARTIFACTS_DIR)/milkrun"

# `sam build` calls these. Of the core, a function takes the wire formats and the two files that `import milkrun` reads.
$(FUNCTIONS):
	@$(LAMBDA_PYTHON) -c "" || { echo "The functions are built with Python $(LAMBDA_VERSION): set LAMBDA_PYTHON"; exit 1; }
	$(LAMBDA_PYTHON) -m pip install --quiet --disable-pip-version-check --no-compile --target "$(ARTIFACTS_DIR)" \
		--platform manylinux2014_x86_64 --platform manylinux_2_28_x86_64 --python-version $(LAMBDA_VERSION) \
		--only-binary :all: --constraint constraints.txt aws-lambda-powertools boto3 pydantic pygeohash polyline $(MORE_PACKAGES)
	mkdir -p "$(ARTIFACTS_DIR)/milkrun"
	cp -R core/milkrun/__init__.py core/milkrun/solver.py core/milkrun/schema core/milkrun/vroom "$(ARTIFACTS_DIR)/milkrun"
	$(MORE_FILES)
	cp -R functions/milkrun_aws "$(ARTIFACTS_DIR)"
	rm -r "$(ARTIFACTS_DIR)/milkrun_aws/task"
	find "$(ARTIFACTS_DIR)" -name __pycache__ -prune -exec rm -r {} +
	$(LAMBDA_PYTHON) -m compileall -q -j 0 --invalidation-mode unchecked-hash "$(ARTIFACTS_DIR)"
