"""Files in an S3 bucket."""

from __future__ import annotations

from typing import IO, Any

from botocore.exceptions import ClientError

from milkrun_aws.aws.clients import Clients
from milkrun_aws.backend import StoredFile, error_code
from milkrun_aws.limits import URL_SECONDS
from milkrun_aws.settings import Settings


class BucketFiles:
    def __init__(self, clients: Clients, settings: Settings) -> None:
        self._clients, self._bucket, self._public_url = clients, settings.bucket, settings.files_url

    @property
    def _s3(self) -> Any:
        return self._clients.get("s3")

    def write(self, name: str, content: bytes, content_type: str = "application/json") -> None:
        self._s3.put_object(Bucket=self._bucket, Key=name, Body=content, ContentType=content_type)

    def write_stream(self, name: str, content: IO[bytes]) -> None:
        self._s3.upload_fileobj(content, self._bucket, name)

    def open(self, name: str) -> StoredFile | None:
        try:
            reply = self._s3.get_object(Bucket=self._bucket, Key=name)
        except ClientError as error:
            if error_code(error) == "NoSuchKey":
                return None
            raise
        return StoredFile(reply["ContentLength"], reply["ETag"], reply["Body"])

    def read(self, name: str) -> bytes | None:
        stored = self.open(name)
        return stored.content.read() if stored else None

    def copy(self, source: str, version: str, name: str) -> None:
        origin = {"Bucket": self._bucket, "Key": source}
        self._s3.copy_object(Bucket=self._bucket, Key=name, CopySource=origin, CopySourceIfMatch=version)

    def delete(self, name: str) -> None:
        self._s3.delete_object(Bucket=self._bucket, Key=name)

    def versions(self, folder: str) -> dict[str, str]:
        listing = self._s3.list_objects_v2(Bucket=self._bucket, Prefix=folder)
        return {entry["Key"]: entry["ETag"] for entry in listing.get("Contents", [])}

    def download_url(self, name: str) -> str:
        return self._signed("get_object", Key=name)

    def upload_url(self, name: str, size: int | None) -> str:
        return self._signed("put_object", Key=name, **({} if size is None else {"ContentLength": size}))

    def _signed(self, operation: str, **parameters: object) -> str:
        signer = self._clients.get("s3", self._public_url)
        return str(signer.generate_presigned_url(operation, {"Bucket": self._bucket, **parameters}, URL_SECONDS))
