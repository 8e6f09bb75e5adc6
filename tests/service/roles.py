"""Stands in for IAM: refuses each call that the caller's role in template.yaml does not allow."""

import json
from fnmatch import fnmatchcase
from urllib.parse import unquote

from werkzeug import Response

from milkrun_local.mock.stack import OPERATOR
from milkrun_local.template import ACCOUNT, REGION


def listed(value):
    return value if isinstance(value, list) else [value]


def statements(template, role):
    policies = template.properties(role).get("Policies", [])
    return [statement for policy in policies for statement in policy.get("PolicyDocument", policy)["Statement"]]


def needs(template, service, request):
    """The actions and resources that AWS checks for a call."""
    operation = request.headers.get("X-Amz-Target", "").rpartition(".")[2]
    body = json.loads(request.get_data()) if operation else {}
    path = unquote(request.path)
    if service == "dynamodb":
        index = f"/index/{body['IndexName']}" if "IndexName" in body else ""
        return [(f"dynamodb:{operation}", f"arn:aws:dynamodb:{REGION}:{ACCOUNT}:table/{body['TableName']}{index}")]
    if service == "secretsmanager":
        return [(f"secretsmanager:{operation}", body["SecretId"])]
    if service == "states":
        return [(f"states:{operation}", body.get("stateMachineArn") or body["executionArn"])]
    if service == "ecs":
        tasks = listed(body.get("taskDefinition") or body.get("tasks") or body["task"])
        return [(f"ecs:{operation}", arn) for arn in tasks]
    if service == "lambda":
        return [("lambda:InvokeFunction", path.split("/")[-2])]
    if service == "execute-api":
        api = f"arn:aws:execute-api:{REGION}:{ACCOUNT}:{template.name('WebSocketApi')}"
        return [("execute-api:ManageConnections", f"{api}/live/POST{path}")]
    if service == "s3":
        return _s3_needs(request, path.strip("/"))
    return [(f"{service}:{operation}", path)]


def _s3_needs(request, place):
    bucket, _, key = place.partition("/")
    listing = ("s3:ListBucket", f"arn:aws:s3:::{bucket}")
    if not key:
        return [listing]
    if request.method in ("GET", "HEAD"):
        # Without the right to list, a missing object is a 403 that the code would take for a failure.
        return [("s3:GetObject", f"arn:aws:s3:::{place}"), listing]
    if request.method == "DELETE":
        return [
            ("s3:AbortMultipartUpload" if "uploadId" in request.args else "s3:DeleteObject", f"arn:aws:s3:::{place}")
        ]
    source = request.headers.get("x-amz-copy-source")
    copied = [("s3:GetObject", f"arn:aws:s3:::{unquote(source).lstrip('/')}")] if source else []
    return [("s3:PutObject", f"arn:aws:s3:::{place}"), *copied]


class RoleCheck:
    def __init__(self, template):
        self._template, self._statements = template, {}
        self.allowed, self.refused = [], []

    def allows(self, role, action, resource):
        if role not in self._statements:
            self._statements[role] = statements(self._template, role)
        return any(
            action in listed(statement["Action"])
            and any(fnmatchcase(resource, pattern) for pattern in listed(statement["Resource"]))
            for statement in self._statements[role]
        )

    def __call__(self, role, service, request):
        for action, resource in needs(self._template, service, request) if role != OPERATOR else ():
            if not self.allows(role, action, resource):
                self.refused.append((role, action, resource))
                return Response(json.dumps({"__type": "AccessDeniedException"}), 403)
            self.allowed.append((role, action, resource))
        return None
