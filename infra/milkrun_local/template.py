"""template.yaml with its parameters, conditions and references resolved for a local stack."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

REGION = "us-east-1"
ACCOUNT = "123456789012"

_ARNS = {
    "AWS::DynamoDB::Table": "arn:aws:dynamodb:{region}:{account}:table/{name}",
    "AWS::S3::Bucket": "arn:aws:s3:::{name}",
    "AWS::Serverless::Function": "arn:aws:lambda:{region}:{account}:function:{name}",
    "AWS::Serverless::StateMachine": "arn:aws:states:{region}:{account}:stateMachine:{name}",
    "AWS::ECS::Cluster": "arn:aws:ecs:{region}:{account}:cluster/{name}",
    "AWS::ECS::TaskDefinition": "arn:aws:ecs:{region}:{account}:task-definition/{name}:1",
    "AWS::SecretsManager::Secret": "arn:aws:secretsmanager:{region}:{account}:secret:{name}",
    "AWS::IAM::Role": "arn:aws:iam::{account}:role/{name}",
}
_REFERRED_TO_BY_ARN = {"AWS::Serverless::StateMachine", "AWS::ECS::TaskDefinition", "AWS::SecretsManager::Secret"}


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Reads CloudFormation's short forms, such as `!Ref X`, as their long forms."""


def _long_form(loader: _Loader, tag: str, node: yaml.Node) -> dict[str, Any]:
    name = tag if tag in ("Ref", "Condition") else f"Fn::{tag}"
    if isinstance(node, yaml.SequenceNode):
        return {name: loader.construct_sequence(node, deep=True)}
    return {name: node.value}


_Loader.add_multi_constructor("!", _long_form)


def project_file(path: str) -> Path:
    """A deployment file: beside this module in a wheel, and under the project's root in a checkout."""
    package = Path(__file__).parent
    return package / path if (package / path).exists() else package.parents[1] / path


class Template:
    def __init__(self, stack_name: str, parameters: Mapping[str, str]) -> None:
        self._source = yaml.load(project_file("template.yaml").read_text(encoding="utf-8"), _Loader)
        declared = self._source["Parameters"]
        for name, value in parameters.items():
            _check_parameter(name, value, declared)
        self._stack_name = stack_name
        self._values: dict[str, str] = {
            **{name: str(parameter.get("Default", "")) for name, parameter in declared.items()},
            **parameters,
            "AWS::StackName": stack_name,
            "AWS::Region": REGION,
            "AWS::AccountId": ACCOUNT,
            "AWS::Partition": "aws",
            "AWS::URLSuffix": "invalid",
            "AWS::NoValue": "",
        }

    def of_type(self, kind: str) -> list[str]:
        return [name for name, resource in self._source["Resources"].items() if resource["Type"] == kind]

    def properties(self, resource: str) -> dict[str, Any]:
        found: dict[str, Any] = self._resolve(self._source["Resources"][resource].get("Properties", {}))
        return found

    def function(self, resource: str) -> dict[str, Any]:
        """A function's properties laid over the template's globals."""
        shared, own = self._resolve(self._source["Globals"]["Function"]), self.properties(resource)
        variables = shared["Environment"]["Variables"] | own.get("Environment", {}).get("Variables", {})
        return {**shared, **own, "Environment": {"Variables": variables}}

    def variables(self, function: str) -> dict[str, str]:
        return {name: str(value) for name, value in self.function(function)["Environment"]["Variables"].items()}

    def parameter(self, name: str) -> str:
        return self._values[name]

    def state_machine_definition(self, resource: str) -> str:
        properties = self.properties(resource)
        text = project_file(properties["DefinitionUri"]).read_text(encoding="utf-8")
        return re.sub(r"\$\{(\w+)\}", lambda match: str(properties["DefinitionSubstitutions"][match[1]]), text)

    def name(self, resource: str) -> str:
        properties = self._source["Resources"][resource].get("Properties", {})
        given = properties.get("Name") or properties.get("Family")
        return str(self._resolve(given)) if given else f"{self._stack_name}-{resource.lower()}"

    def arn(self, resource: str) -> str:
        pattern = _ARNS.get(self._source["Resources"][resource]["Type"], "{name}")
        return pattern.format(region=REGION, account=ACCOUNT, name=self.name(resource))

    def _reference(self, target: str) -> str:
        if target in self._values:
            return self._values[target]
        resource, _, attribute = target.partition(".")
        by_arn = attribute == "Arn" or self._source["Resources"][resource]["Type"] in _REFERRED_TO_BY_ARN
        return self.arn(resource) if by_arn else self.name(resource)

    def _resolve(self, value: Any) -> Any:
        match value:
            case {"Ref": target} | {"Fn::GetAtt": target}:
                return self._reference(target)
            case {"Fn::Sub": text}:
                return re.sub(r"\$\{([\w:.]+)\}", lambda match: self._reference(match[1]), text)
            case {"Fn::If": [condition, when_true, when_false]}:
                return self._resolve(when_true if self._resolve(self._source["Conditions"][condition]) else when_false)
            case {"Fn::Equals": [left, right]}:
                return self._resolve(left) == self._resolve(right)
            case {"Fn::Not": [condition]}:
                return not self._resolve(condition)
            case {"Fn::And": conditions}:
                return all(map(self._resolve, conditions))
            case {"Fn::Or": conditions}:
                return any(map(self._resolve, conditions))
            case {"Condition": str(condition)} if len(value) == 1:
                return self._resolve(self._source["Conditions"][condition])
            case {"Fn::FindInMap": [name, first, second]}:
                return self._source["Mappings"][name][self._resolve(first)][second]
            case dict():
                return {key: self._resolve(item) for key, item in value.items()}
            case list():
                return [resolved for item in value if (resolved := self._resolve(item)) != ""]
        return value


def _check_parameter(name: str, value: str, declared: Mapping[str, Any]) -> None:
    if name not in declared:
        raise ValueError(f"The template has no parameter {name}. It has {', '.join(declared)}")
    rules = declared[name]
    allowed = [str(choice) for choice in rules.get("AllowedValues", [])]
    if allowed and value not in allowed:
        raise ValueError(f"Parameter {name} is {value!r}; it must be one of {', '.join(allowed)}")
    if not re.fullmatch(rules.get("AllowedPattern", ".*"), value):
        raise ValueError(f"Parameter {name} is {value!r}; it must match {rules['AllowedPattern']}")
    if rules["Type"] == "Number":
        least, most = rules.get("MinValue", 1), rules.get("MaxValue", 10**6)
        if not (value.isdecimal() and least <= int(value) <= most):
            raise ValueError(f"Parameter {name} is {value!r}; it must be a whole number from {least} to {most}")
