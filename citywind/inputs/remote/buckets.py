"""S3, through Arrow and GDAL. Without a key or a profile in the environment, requests are anonymous."""

import os
from fnmatch import fnmatchcase
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from citywind.inputs.remote.web import request

_AMAZON = "https://s3.amazonaws.com"
_NO_METADATA = "AWS_EC2_METADATA_DISABLED"


def _is_signed() -> bool:
    return "AWS_ACCESS_KEY_ID" in os.environ or "AWS_PROFILE" in os.environ


@cache
def _region(bucket: str, endpoint: str | None) -> str:
    """The bucket's region. S3 names it even when it refuses the request, and AWS_REGION is only a fallback."""
    answer, _ = request("HEAD", f"{(endpoint or _AMAZON).rstrip('/')}/{bucket}", allow_redirects=False)
    return answer.headers.get("x-amz-bucket-region") or os.environ.get("AWS_REGION") or "us-east-1"


@cache
def _file_system(bucket: str, endpoint: str | None, is_signed: bool) -> Any:
    from pyarrow import fs

    region = _region(bucket, endpoint)
    was_set = _NO_METADATA in os.environ
    os.environ.setdefault(_NO_METADATA, "true")  # or else the library would ask a cloud's own address for a region
    try:
        return fs.S3FileSystem(anonymous=not is_signed, region=region, endpoint_override=endpoint)
    finally:
        if not was_set:
            os.environ.pop(_NO_METADATA, None)


def in_bucket(url: str) -> tuple[Any, str]:
    """Arrow's file system, and the path in it."""
    path = url[len("s3://") :]
    return _file_system(path.split("/")[0], os.environ.get("AWS_ENDPOINT_URL"), _is_signed()), path


def matching_objects(url: str) -> list[str]:
    """The URLs of all objects under an s3:// folder, or that fit a pattern with *, in order."""
    from pyarrow import fs

    system, path = in_bucket(url)
    folder = path.split("*")[0].rpartition("/")[0] if "*" in path else path.rstrip("/")
    found = (entry.path for entry in system.get_file_info(fs.FileSelector(folder, recursive=True)) if entry.is_file)
    return sorted(f"s3://{name}" for name in found if "*" not in path or fnmatchcase(name, path.rstrip("/") + "*"))


def bucket_options(url: str) -> dict[str, str]:
    """GDAL's options for reading from S3 as Arrow does."""
    options = {} if _is_signed() else {"AWS_NO_SIGN_REQUEST": "YES"}
    endpoint = os.environ.get("AWS_ENDPOINT_URL")
    if endpoint:
        scheme, host, *_ = urlsplit(endpoint)
        options |= {"AWS_S3_ENDPOINT": host, "AWS_HTTPS": str(scheme == "https"), "AWS_VIRTUAL_HOSTING": "FALSE"}
    if url.lower().startswith("s3://"):
        options["AWS_REGION"] = _region(urlsplit(url).netloc, endpoint)
    return options
