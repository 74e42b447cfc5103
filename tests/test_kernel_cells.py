"""Every cell sequence that the interpreter's own tests use, again through real Jupyter."""

import json

import kernel_client
import pytest
from conftest import ROOT
from kernel_client import TIMEOUT

(CASES_FILE,) = (ROOT / "kernel").rglob("cells.json")
CASES = json.loads(CASES_FILE.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def go(kernel_name, tmp_path_factory):
    with kernel_client.start(kernel_name, cwd=tmp_path_factory.mktemp("cells")) as session:
        yield session


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_sequence(go, case):
    go.run("%reset")
    printed = ""
    for index, code in enumerate(case["cells"]):
        request = go.client.execute(code, stop_on_error=False)
        if interrupted := index in case.get("interrupt_cells", []):
            go.until("execute_input")
            assert not go.client.shell_channel.socket.poll(100)
            go.manager.interrupt_kernel()
        elif "stdin" in case and "Scan" in code:
            go.client.get_stdin_msg(timeout=TIMEOUT)
            go.client.input(case["stdin"].rstrip("\n"))
        outcome = go.finish(request)
        printed += outcome.stdout
        if index not in case.get("may_fail_cells", []):
            must_fail = interrupted or index in case.get("must_fail_cells", [])
            assert outcome.reply["status"] == ("error" if must_fail else "ok"), outcome.reply
    assert printed == case["stdout"]
