"""A real webserver and daemon on loopback, for the length of a test."""

import json
import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from urllib.request import ProxyHandler, Request, build_opener


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(what, probe, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.3)
    return found


@contextmanager
def running(command, log, **options):
    """A process group of our own, ended when the context is."""
    with log.open("w") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, start_new_session=True, **options
        )
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class Webserver:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}"

    def graphql(self, query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = Request(f"{self.url}/graphql", body, {"Content-Type": "application/json"})
        with build_opener(ProxyHandler({})).open(request, timeout=120) as response:
            answer = json.load(response)
        assert "errors" not in answer, answer
        return answer["data"]

    def assets(self):
        """Nothing while the server is starting."""
        try:
            nodes = self.graphql("{ assetNodes { assetKey { path } } }")["assetNodes"]
        except OSError:
            return []
        return [node["assetKey"]["path"][0] for node in nodes]

    def backfill_everything(self, asset):
        launched = self.graphql(
            "mutation($p: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $p) "
            "{ ... on LaunchBackfillSuccess { backfillId } ... on PythonError { message } } }",
            p={"assetSelection": [{"path": [asset]}], "allPartitions": True},
        )["launchPartitionBackfill"]
        assert "backfillId" in launched, launched
        return launched["backfillId"]

    def backfill_outcome(self, backfill):
        """None while it is under way."""
        status = self.graphql(
            "query($id: String!) { partitionBackfillOrError(backfillId: $id) "
            "{ ... on PartitionBackfill { status } } }",
            id=backfill,
        )["partitionBackfillOrError"]["status"]
        return None if status == "REQUESTED" else status

    def node(self, asset, fields):
        query = "query($key: AssetKeyInput!) { assetNodeOrError(assetKey: $key) "
        query += f"{{ ... on AssetNode {{ {fields} }} }} }}"
        return self.graphql(query, key={"path": [asset]})["assetNodeOrError"]


@contextmanager
def serving(command, log, **options):
    port = free_port()
    with running([*command, "--port", port], log, **options) as process:
        server = Webserver(port)
        wait_for("the UI", lambda: process.poll() is not None or server.assets())
        assert process.poll() is None, log.read_text()
        yield server
