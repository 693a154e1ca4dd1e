"""Inspects a scan on a Katachi server, knowing only the published .proto files.

It needs the package python3-protobuf. docs/http.md shows how to run it.
The exit status is the command's: 0 for a pass, 1 for any other verdict, and 2 for an error.
"""

import argparse
import json
import os
import sys
import urllib.error
import urllib.request
import uuid
from pathlib import Path
from typing import BinaryIO

from katachi.v1 import inspection_pb2, job_pb2

PROTOBUF = "application/x-protobuf"
WAIT_SECONDS = 30  # for each answer about a job that has not ended
OPEN_STATES = (job_pb2.STATE_WAITING, job_pb2.STATE_QUEUED, job_pb2.STATE_RUNNING)


class Failure(Exception):
    """The server refused a request, or the job failed."""


class Server:
    def __init__(self, url: str, token: str) -> None:
        self.url = url.rstrip("/")
        self.headers = {"Accept": PROTOBUF}
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def ask(self, route: str, body: bytes | BinaryIO | None = None, headers: dict[str, str] | None = None) -> bytes:
        request = urllib.request.Request(self.url + route, body, self.headers | (headers or {}))
        try:
            with urllib.request.urlopen(request, timeout=2 * WAIT_SECONDS) as response:
                return bytes(response.read())
        except urllib.error.HTTPError as refusal:
            is_problem = refusal.headers.get_content_type() == "application/problem+json"
            raise Failure(json.load(refusal)["detail"] if is_problem else f"{self.url}: {refusal}") from refusal

    def upload(self, port: str, path: Path) -> job_pb2.Input:
        headers = {"Content-Type": "application/octet-stream", "Content-Length": str(path.stat().st_size)}
        with path.open("rb") as content:
            stored = job_pb2.File.FromString(self.ask("/v1/files", content, headers))
        return job_pb2.Input(port=port, name=path.name, file=stored)

    def run(self, step: job_pb2.Step) -> job_pb2.Job:
        """The server adds the steps that convert the inputs."""
        graph = job_pb2.Graph(steps=[step], result_step=step.name, label=f"{step.operation} {step.inputs[0].name}")
        headers = {"Content-Type": PROTOBUF, "Idempotency-Key": str(uuid.uuid4())}
        job: job_pb2.Job = job_pb2.Job.FromString(self.ask("/v1/jobs", graph.SerializeToString(), headers))
        while job.state in OPEN_STATES:
            job = job_pb2.Job.FromString(self.ask(f"/v1/jobs/{job.id}?wait={WAIT_SECONDS}"))
        if job.state != job_pb2.STATE_SUCCEEDED:
            raise Failure(job.error)
        return job


def inspect(
    server: Server, scan: Path, nominal: Path, tolerance: float, report: Path | None
) -> inspection_pb2.InspectResult:
    job = server.run(
        job_pb2.Step(
            name="inspect",
            operation="inspect",
            parameters=inspection_pb2.InspectParameters(tolerance=tolerance).SerializeToString(),
            inputs=[server.upload("scans", scan), server.upload("nominal", nominal)],
            outputs=[job_pb2.Output(port="report", format="html", name=report.name)] if report else [],
        )
    )
    if report:
        report.write_bytes(server.ask(f"/v1/jobs/{job.id}/outputs/report"))
    result = inspection_pb2.InspectResult()
    result.ParseFromString(server.ask(f"/v1/jobs/{job.id}/result"))
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description="Inspect a scan on the server that KATACHI_SERVER names.")
    parser.add_argument("scan", type=Path)
    parser.add_argument("nominal", type=Path)
    parser.add_argument("--tolerance", type=float, required=True, metavar="MM")
    parser.add_argument("--report", type=Path, metavar="FILE.html")
    given = parser.parse_args()
    if not os.environ.get("KATACHI_SERVER"):
        parser.error("set KATACHI_SERVER to the server's URL")
    server = Server(os.environ["KATACHI_SERVER"], os.environ.get("KATACHI_TOKEN", ""))
    try:
        server.ask("/v1/workers")  # an upload that is refused halfway would show only as a broken pipe
        result = inspect(server, given.scan, given.nominal, given.tolerance, given.report)
    except (Failure, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2
    print(inspection_pb2.Verdict.Name(result.verdict), result.summary)
    return 0 if result.verdict == inspection_pb2.VERDICT_PASS else 1


if __name__ == "__main__":
    sys.exit(main())
