"""The kernel and its variables outlive bad cells and bad clients. All traffic is to a kernel that the test starts."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import kernel_client
import pytest
import zmq
from jupyter_client.connect import write_connection_file
from jupyter_client.session import Session
from kernel_client import TIMEOUT, eventually

from kernel import BLOCKED_CELLS, LONG_SOLVE, LONG_SOLVE_SETUP, interrupt

CHANNELS = ["shell", "control", "stdin", "iopub", "hb"]


@pytest.fixture(scope="module")
def shared(kernel_name):
    with kernel_client.start(kernel_name) as session:
        session.run(LONG_SOLVE_SETUP)
        yield session


@pytest.fixture
def go(shared):
    shared.run("kept := 42")
    yield shared
    assert shared.run("kept").value["text/plain"] == "42"


@pytest.fixture
def connect(go):
    with zmq.Context() as context:
        sockets = []

        def connect(kind, channel, **options):
            sockets.append(opened := context.socket(kind))
            for name, value in ({"linger": 0, "rcvtimeo": TIMEOUT * 1000} | options).items():
                setattr(opened, name, value)
            opened.connect(f"tcp://127.0.0.1:{getattr(go.manager, channel + '_port')}")
            return opened

        yield connect
        for opened in sockets:
            opened.close()


@pytest.mark.parametrize("by_signal", [False, True], ids=["message", "signal"])
@pytest.mark.parametrize("blocked", BLOCKED_CELLS)
def test_interrupt(go, blocked, by_signal):
    request = go.client.execute(f'fmt.Println("started")\n{BLOCKED_CELLS[blocked]}\nkept = 0', stop_on_error=False)
    go.until("stream")
    if blocked == "a prompt":
        go.client.get_stdin_msg(timeout=TIMEOUT)
    interrupt(go.manager, by_signal)
    assert go.finish(request).reply["ename"] == "interrupted"


def test_an_interrupt_between_cells_does_nothing(go):
    go.client.control_channel.send(go.client.session.msg("interrupt_request", {}))
    assert go.client.get_control_msg(timeout=TIMEOUT)["content"] == {"status": "ok"}


def test_a_progress_bar_is_live_and_then_gone(go):
    request = go.client.execute(LONG_SOLVE, stop_on_error=False)
    bar = go.until("display_data")["content"]
    assert "<progress" in bar["data"]["text/html"]
    live = False
    while not live:  # an update may also be the first call's bar going, and then none is left to remove
        update = go.until("update_display_data")["content"]
        assert update["transient"] == bar["transient"]
        live = "<progress" in update["data"]["text/html"]
    go.manager.interrupt_kernel()
    outcome = go.finish(request)
    last = outcome.of_type("update_display_data")[-1]
    assert last["transient"] == bar["transient"] and not any(last["data"].values())
    assert not outcome.of_type("display_data")


@pytest.mark.parametrize(
    "code",
    [
        'import "os"\nos.Exit(1)',
        'import "log"\nlog.Fatal("no")',
        "func down(n int) int { return down(n+1) + 1 }\ndown(0)",
        "n := 1 << 42\nhuge := make([]float64, n)",
        'go func() { panic("no") }()\nselect {}',
        'import "sort"\nsort.Slice([]int{2, 1}, func(i, j int) bool { panic("no") })',
        "type Bad struct{}\nfunc (Bad) HTML() string { panic(1) }\nBad{}",
    ],
)
def test_fatal_cells(go, code):
    go.fail(code)


def test_a_value_that_holds_itself_is_abridged(go):
    assert "…" in go.run("loop := []any{1, nil}\nloop[1] = loop\nloop").value["text/plain"]


def test_silent_connections_block_nobody(go, connect):
    silent = [socket.create_connection(("127.0.0.1", getattr(go.manager, f"{name}_port"))) for name in CHANNELS]
    heart = connect(zmq.REQ, "hb")
    heart.send(b"ping")
    assert heart.recv() == b"ping"
    shell = connect(zmq.DEALER, "shell")
    go.client.session.send(shell, "kernel_info_request", {})
    assert go.client.session.recv(shell, mode=0)[1]["content"]["protocol_version"] == "5.5"
    for connection in silent:
        connection.close()


def test_a_stalled_subscriber_blocks_nobody(go, connect):
    stalled = connect(zmq.SUB, "iopub", rcvhwm=1, rcvbuf=4096)
    stalled.subscribe(b"")
    stalled.recv_multipart()
    outcome = go.run('import "strings"\nfor range 20 { fmt.Print(strings.Repeat("x", 1e6)) }')
    assert len(outcome.stdout) == 20_000_000


def test_a_client_that_reconnects_gets_its_reply(go, connect, tmp_path):
    session = Session(key=go.client.session.key)
    first = connect(zmq.DEALER, "shell", identity=b"returning")
    code = f"!until [ -e {tmp_path}/go ]; do sleep 0.01; done"
    session.send(first, "execute_request", {"code": code})
    go.until("execute_input")
    first.close()
    second = connect(zmq.DEALER, "shell", identity=b"returning")
    control = connect(zmq.DEALER, "control")
    session.send(control, "kernel_info_request", {})
    session.recv(control, mode=0)  # answered while the cell runs, and by now the second has connected
    (tmp_path / "go").touch()
    assert session.recv(second, mode=0)[1]["msg_type"] == "execute_reply"


def test_wrong_signatures_and_replays_are_dropped(go, connect):
    def request(session, code):
        return session.serialize(session.msg("execute_request", {"code": code}))

    go.run("runs := 0")
    ours, shell = Session(key=go.client.session.key), connect(zmq.DEALER, "shell")
    once = request(ours, "runs++")
    unsigned, wrong_key = request(Session(key=b""), "runs += 10"), request(Session(key=b"other"), "runs += 100")
    for frames in (unsigned, wrong_key, [b"no delimiter"], once[:3], once, once):
        shell.send_multipart(frames)
    ours.send(shell, "kernel_info_request", {})
    assert [ours.recv(shell, mode=0)[1]["msg_type"] for _ in range(2)] == ["execute_reply", "kernel_info_reply"]
    assert go.run("runs").value["text/plain"] == "1"


def test_it_listens_only_where_it_is_told(go):
    table = Path("/proc/net/tcp")
    if not table.exists():
        pytest.skip("needs Linux's table of sockets")
    ports = {f"{getattr(go.manager, name + '_port'):04X}" for name in CHANNELS}
    rows = [row.split() for path in table.parent.glob("tcp*") for row in path.read_text().splitlines()]
    listening = {row[1] for row in rows if row[3] == "0A" and row[1][-4:] in ports}
    assert listening == {f"0100007F:{port}" for port in ports}


def test_ipc_and_a_restart_after_a_kill(kernel_name, tmp_path_factory):
    address = str(tmp_path_factory.mktemp("ipc") / "k")
    with kernel_client.start(kernel_name, transport="ipc", ip=address) as session:
        session.run("x := 1")
        session.manager.provisioner.process.kill()
        session.manager.restart_kernel(now=True)
        session.until("iopub_welcome")
        assert "undefined: x" in session.fail("x")["evalue"]


def test_shutdown_ends_a_busy_kernel(kernel_name):
    with kernel_client.start(kernel_name) as session:
        session.client.execute("for {}")
        session.until("execute_input")
        session.client.shutdown(restart=True)
        assert session.client.get_control_msg(timeout=TIMEOUT)["content"] == {"status": "ok", "restart": True}
        assert session.manager.provisioner.process.wait(TIMEOUT) == 0


def test_it_ends_when_its_jupyter_dies(gohsi, tmp_path):
    path, settings = write_connection_file(str(tmp_path / "k.json"), ip="127.0.0.1", key=b"key")
    parent = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    kernel = subprocess.Popen([gohsi, "serve", path], env=os.environ | {"JPY_PARENT_PID": str(parent.pid)})
    try:
        with zmq.Context() as context, context.socket(zmq.REQ) as heart:
            heart.linger = 0
            heart.connect(f"tcp://127.0.0.1:{settings['hb_port']}")
            heart.send(b"ping")
            eventually(lambda: heart.poll(100))
        parent.communicate(b"\n")
        assert kernel.wait(TIMEOUT) == 0
    finally:
        kernel.kill()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"ip": ""}, "no ip"),
        ({"transport": "udp"}, "udp"),
        ({"signature_scheme": "rot13"}, "rot13"),
        ({"shell_port": 0}, "shell_port"),
        ({"curve_secretkey": "k"}, "CurveZMQ"),
    ],
)
def test_a_bad_connection_file_is_explained(gohsi, tmp_path, change, cause):
    path, settings = write_connection_file(str(tmp_path / "k.json"), ip="127.0.0.1", key=b"key")
    Path(path).write_text(json.dumps(settings | change))
    done = subprocess.run([gohsi, "serve", path], capture_output=True, text=True, timeout=TIMEOUT)
    assert done.returncode == 1 and cause in done.stderr
