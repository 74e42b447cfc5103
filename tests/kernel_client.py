"""A small wrapper around a real Jupyter client, for the tests that talk to the kernel."""

import contextlib
import time
from dataclasses import dataclass

from jupyter_client.manager import KernelManager

TIMEOUT = 60


@dataclass
class Outcome:
    reply: dict
    messages: list

    def of_type(self, kind):
        return [message["content"] for message in self.messages if message["msg_type"] == kind]

    def stream(self, name):
        return "".join(content["text"] for content in self.of_type("stream") if content["name"] == name)

    @property
    def stdout(self):
        return self.stream("stdout")

    @property
    def value(self):
        (result,) = self.of_type("execute_result")
        return result["data"]


class Session:
    def __init__(self, manager, client):
        self.manager, self.client = manager, client

    def wait_until_ready(self):
        """Like the client's own, without its fixed pause. The welcome shows that no output will be missed."""
        self.client.start_channels(hb=False)
        self.until("iopub_welcome")

    def until(self, kind):
        """Returns the next published message of a type."""
        while (message := self.client.get_iopub_msg(timeout=TIMEOUT))["msg_type"] != kind:
            pass
        return message

    def finish(self, request):
        messages = []
        while True:
            message = self.client.get_iopub_msg(timeout=TIMEOUT)
            if message["parent_header"].get("msg_id") != request:
                continue
            if message["content"].get("execution_state") == "idle":
                break
            if message["msg_type"] != "status":
                messages.append(message)
        reply = self.client.get_shell_msg(timeout=TIMEOUT)
        assert reply["parent_header"]["msg_id"] == request
        return Outcome(reply["content"], messages)

    def attempt(self, code, **options):
        return self.finish(self.client.execute(code, **{"stop_on_error": False} | options))

    def run(self, code, **options):
        outcome = self.attempt(code, **options)
        assert outcome.reply["status"] == "ok", "\n".join(outcome.reply["traceback"])
        return outcome

    def fail(self, code, **options):
        reply = self.attempt(code, **options).reply
        assert reply["status"] == "error"
        return reply


@contextlib.contextmanager
def start(kernel_name, cwd=None, **settings):
    manager = KernelManager(kernel_name=kernel_name, **settings)
    manager.start_kernel(cwd=cwd)
    session = Session(manager, manager.client())
    try:
        session.wait_until_ready()
        yield session
    finally:
        session.client.stop_channels()
        manager.shutdown_kernel(now=True)


def eventually(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
