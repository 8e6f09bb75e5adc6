#!/usr/bin/env bash
# Checks the account, builds the functions and the solver's image, and deploys. Run it through `make deploy`.
set -euo pipefail
: "${REGION:?Set REGION, or give the AWS CLI a default region}"
KEPT_IMAGES=5

call() { aws --region "$REGION" --output text "$@"; }

# AWS itself judges the state machine, with stand-ins for what the template will substitute.
definition=$(sed -e 's/${Partition}/aws/g' -e 's/${AssignPublicIp}/ENABLED/g' -e 's/${\([A-Za-z]*\)}/\1/g' infra/run.asl.json)
validate() { call stepfunctions validate-state-machine-definition --definition "$definition" --query "$1"; }
if [[ $(validate result) != OK ]]; then
    echo "Step Functions refuses infra/run.asl.json:" >&2
    validate 'diagnostics[].[location,message]' >&2
    exit 1
fi

# The queue keeps runs within these. A quota that cannot be read leaves its parameter as it is.
quotas=()
note_quota() {
    local parameter=$1 meaning=$2 value
    shift 2
    if value=$(call "$@") && [[ ${value%.*} =~ ^[0-9]+$ ]]; then
        echo "$meaning: ${value%.*}"
        [[ ${value%.*} != 0 ]] || { echo "No run could start. Ask AWS to raise this quota." >&2; exit 1; }
        [[ " $GIVEN " == *" $parameter="* ]] || quotas+=("$parameter=${value%.*}")
    else
        echo "$meaning could not be read, so $parameter stays as it is" >&2
    fi
}
GIVEN="$*"
note_quota FargateQuota "Fargate On-Demand vCPUs" \
    service-quotas get-service-quota --service-code fargate --quota-code L-3032A538 --query Quota.Value
note_quota LambdaQuota "Lambda concurrent executions" \
    lambda get-account-settings --query AccountLimit.UnreservedConcurrentExecutions

$SAM build --build-in-source

# ECR takes only lower case.
repository="$(tr '[:upper:]' '[:lower:]' <<<"$STACK")-solver"
uri=$(call ecr describe-repositories --query "repositories[?repositoryName=='$repository'].repositoryUri")
if [[ -z "${uri//[[:space:]]/}" ]]; then
    uri=$(call ecr create-repository --repository-name "$repository" --query repository.repositoryUri)
fi
uri=${uri//[[:space:]]/}
image="$uri:$(date -u +%Y%m%d-%H%M%S)"

# Lambda takes a single image, and an attestation would make it an index of two.
BUILDX_NO_DEFAULT_ATTESTATIONS=1 docker build --platform linux/amd64 --file infra/Dockerfile --tag "$image" .
call ecr get-login-password | docker login --username AWS --password-stdin "${image%%/*}"
docker push "$image"

$SAM deploy --stack-name "$STACK" --region "$REGION" --resolve-s3 --image-repository "$uri" \
    --capabilities CAPABILITY_IAM --no-fail-on-empty-changeset \
    --parameter-overrides "ImageUri=$image" ${quotas[@]+"${quotas[@]}"} "$@"

# Only after a deployment that worked: a lifecycle rule would also count failed ones, and could delete the live image.
old="sort_by(imageDetails[?!contains(imageTags || \`[]\`, '${image##*:}')], &imagePushedAt)[:-$((KEPT_IMAGES - 1))].imageDigest"
for digest in $(call ecr describe-images --repository-name "$repository" --query "$old"); do
    call ecr batch-delete-image --repository-name "$repository" --image-ids "imageDigest=$digest" >/dev/null
done
