"""Submits a pair to a medreg master, waits for it, and saves the results.

    python3 -m grpc_tools.protoc -I src/Protos/medreg/jobs/v1 --python_out=. --grpc_python_out=. jobs.proto
    PYTHONPATH=. python3 examples/python/submit.py localhost:7070 fixed.nii.gz moving.nii.gz out
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import grpc
import jobs_pb2 as api
import jobs_pb2_grpc

address, fixed, moving, folder = sys.argv[1], *map(Path, sys.argv[2:5])
master = jobs_pb2_grpc.JobsStub(grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]))
token = [("authorization", "Bearer " + os.environ.get("MEDREG_TOKEN", ""))]


def chunks(path: Path) -> Iterator[api.UploadChunk]:
    with path.open("rb") as file:
        while data := file.read(1 << 20):
            yield api.UploadChunk(data=data)


def upload(path: Path) -> api.Input:
    return api.Input(sha256=master.Upload(chunks(path), metadata=token).sha256, name=path.name)


spec = api.JobSpec(fixed=upload(fixed), moving=upload(moving), options=api.Options(transform="affine", seed=7))
job_id = api.JobId(id=master.Submit(spec, metadata=token).id)

*_, job = master.Watch(job_id, metadata=token)
if job.state != api.Job.DONE:
    sys.exit(f"{api.Job.State.Name(job.state)}: {job.message}")

files: dict[str, bytearray] = {}
for chunk in master.Fetch(job_id, metadata=token):
    files.setdefault(Path(chunk.name).name, bytearray()).extend(chunk.data)
folder.mkdir(parents=True, exist_ok=True)
for name, content in files.items():
    (folder / name).write_bytes(content)
print(job.verdict, job.message)
