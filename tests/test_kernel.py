"""What a user of the kernel sees, through a real Jupyter client."""

import base64
import io
import re

import kernel_client
import pytest
from kernel_client import TIMEOUT
from PIL import Image


@pytest.fixture(scope="module")
def shared(kernel_name):
    with kernel_client.start(kernel_name) as session:
        yield session


@pytest.fixture
def go(shared, tmp_path):
    shared.run(f"%reset\n%cd {tmp_path}")
    return shared


def test_outputs_keep_their_order(go):
    outcome = go.run('fmt.Print("a")\ndisplay.HTML("b")\nfmt.Print("c")\n"d"')
    assert [m["msg_type"] for m in outcome.messages] == [
        "execute_input",
        "stream",
        "display_data",
        "stream",
        "execute_result",
    ]


def test_compiled_code_and_child_processes_are_captured(go):
    outcome = go.run("""import ("log"; "os"; "os/exec")
        os.Stdout.WriteString("direct\\n")
        log.Print("logged")
        child := exec.Command("echo", "child")
        child.Stdout = os.Stdout
        err := child.Run()""")
    assert outcome.stdout == "direct\nchild\n"
    assert outcome.stream("stderr").endswith(" logged\n")


def test_a_flood_arrives_whole_in_few_messages(go):
    outcome = go.run('import "strings"\nline := strings.Repeat("é世", 99)\nfor range 20000 { fmt.Println(line) }')
    assert outcome.stdout == ("é世" * 99 + "\n") * 20000
    assert len(outcome.of_type("stream")) < 1000


def test_closing_stdout_does_not_silence_later_cells(go):
    go.run('import "os"\nos.Stdout.Close()')
    assert go.run('fmt.Println("back")').stdout == "back\n"


def test_error_shows_the_cell_line_and_call_chain(go):
    first = go.run("func at(s []int, i int) int {\n\treturn s[i]\n}").reply["execution_count"]
    reply = go.fail("%who\nx := 1\nat(nil, x)")
    traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(reply["traceback"]))
    assert "index out of range [1] with length 0" in reply["evalue"]
    assert f"cell {first}, line 2, in at\n    return s[i]" in traceback
    assert f"cell {first + 1}, line 3\n    at(nil, x)" in traceback


def test_silent_cells_run_unseen_and_uncounted(go):
    count = go.run("x := 1").reply["execution_count"]
    outcome = go.run('x++\nfmt.Println("hidden")\ndisplay.HTML("hidden")\nx', silent=True)
    assert (outcome.messages, outcome.reply["execution_count"]) == ([], count)
    assert go.run("x").value == {"text/plain": "2"}


def test_user_expressions(go):
    results = go.run("x := 20", user_expressions={"good": "x + 1", "bad": "y", "statement": "x := 0"})
    results = results.reply["user_expressions"]
    assert results["good"] == {"status": "ok", "data": {"text/plain": "21"}, "metadata": {}}
    assert results["bad"]["status"] == results["statement"]["status"] == "error"


@pytest.mark.parametrize(("stop", "status", "x"), [(True, "aborted", "1"), (False, "ok", "2")])
def test_stop_on_error(go, stop, status, x):
    go.run('import "time"\nx := 1')
    failing = go.client.execute('time.Sleep(200 * time.Millisecond)\npanic("no")', stop_on_error=stop)
    queued = go.client.execute("x++")
    assert go.finish(failing).reply["status"] == "error"
    assert go.finish(queued).reply["status"] == status
    assert go.run("x").value["text/plain"] == x


def answer(go, code, *lines):
    request = go.client.execute(code, allow_stdin=True)
    for line in lines:
        assert go.client.get_stdin_msg(timeout=TIMEOUT)["parent_header"]["msg_id"] == request
        go.client.input(line)
    return go.finish(request)


def test_input_prompts(go):
    assert answer(go, 'var a, b int\nfmt.Print("? ")\nfmt.Scan(&a, &b)\nfmt.Print(a * b)', "6", "7").stdout == "? 42"
    go.run('import ("bufio"; "io"; "os")\nreader := bufio.NewReader(os.Stdin)')
    for line in ("first é", "x" * 100_000):
        assert answer(go, "line, err := reader.ReadString('\\n')\nfmt.Print(line)", line).stdout == line + "\n"
    assert answer(go, 'all, err := io.ReadAll(os.Stdin)\nfmt.Printf("%s", all)', "a", "\x04").stdout == "a\n"


def test_input_is_at_its_end_where_the_client_allows_none(go):
    assert "EOF" in go.fail("var n int\n_, err := fmt.Scan(&n)", allow_stdin=False)["evalue"]


def test_unread_input_does_not_reach_the_next_cell(go):
    answer(go, "var n int\nfmt.Scan(&n)", "1 2")
    assert answer(go, "fmt.Scan(&n)\nn", "3").value["text/plain"] == "3"


def test_completion_counts_code_points(go):
    code = '_ = "😀"; math.Sq + 1'
    cursor = code.index("Sq") + 2
    reply = go.finish(go.client.complete(code, cursor)).reply
    assert (reply["cursor_start"], reply["cursor_end"]) == (cursor - 2, cursor)
    details = reply["metadata"]["_jupyter_types_experimental"]
    assert [details[0][key] for key in ("text", "type", "signature")] == ["Sqrt", "function", "func(x float64) float64"]


@pytest.mark.parametrize(
    ("code", "matches"),
    [("%ti", ["%time"]), ("%cd sc", ["scenes/"]), ("!ls sc", ["scenes/"]), ("%time math.Floo", ["Floor"])],
)
def test_completion_of_commands(go, tmp_path, code, matches):
    (tmp_path / "scenes").mkdir()
    assert go.finish(go.client.complete(code)).reply["matches"] == matches


def test_comms_are_refused_and_unknown_requests_answered(go):
    def send(kind, content):
        message = go.client.session.msg(kind, content)
        go.client.shell_channel.send(message)
        return message["header"]["msg_id"]

    send("comm_open", {"comm_id": "c1", "target_name": "jupyter.widget", "data": {}})
    assert go.until("comm_close")["content"]["comm_id"] == "c1"
    assert go.finish(go.client.comm_info()).reply == {"status": "ok", "comms": {}}
    assert go.finish(send("future_request", {})).reply["status"] == "error"
    assert go.finish(send("execute_request", {"code": 5})).reply["status"] == "error"


def test_an_area_is_updated_in_place_from_a_later_cell(go):
    (shown,) = go.run('area := display.NewArea()\narea.Markdown("one")').of_type("display_data")
    (updated,) = go.run('area.HTML("two")').of_type("update_display_data")
    assert updated["transient"]["display_id"] == shown["transient"]["display_id"]
    assert updated["data"]["text/html"] == "two"


def test_a_plot_shows_at_half_its_pixels(go):
    (result,) = go.run('import "gonum.org/v1/plot"\nplot.New()').of_type("execute_result")
    picture = Image.open(io.BytesIO(base64.b64decode(result["data"]["image/png"])))
    assert result["metadata"]["image/png"]["width"] == picture.width // 2


def test_a_cells_own_type_displays_itself(go):
    go.run("""import "errors"
        type Run struct{ Name string; OA float64 }
        func (r Run) HTML() string { return "<i>" + r.Name + "</i>" }
        type Broken struct{}
        func (Broken) PNG() ([]byte, error) { return nil, errors.New("no ink") }""")
    assert go.run('Run{"a", 0.5}').value == {"text/html": "<i>a</i>", "text/plain": "{a 0.5}"}
    (table,) = go.run('display.Table([]Run{{"<b>", 0.5}})').of_type("display_data")
    assert "<th>Name</th><th>OA</th>" in table["data"]["text/html"]
    assert "<td>&lt;b&gt;</td>" in table["data"]["text/html"]
    assert "no ink" in go.fail("Broken{}")["evalue"]
    assert "no ink" in go.fail("display.Show(Broken{})")["evalue"]


def test_commands(go, tmp_path):
    (tmp_path / "my data").mkdir()
    assert go.run('%cd "my data"\n!pwd').stdout == f"{tmp_path / 'my data'}\n" * 2
    assert go.run('%env SHADE=deep blue\nimport "os"\nfmt.Println(os.Getenv("SHADE"))\n!echo $SHADE').stdout == (
        "deep blue\n" * 2
    )
    assert "MY_TOKEN=<hidden>\n" in go.run("%env MY_TOKEN=abc\n%env").stdout
    assert go.run("done, n := false, 2\n%who").stdout == "done  bool\nn     int\n"
    assert go.run("!done").value["text/plain"] == "true"
    timed = go.run("%time n * 2")
    assert timed.stdout.startswith("Wall time: ") and timed.value["text/plain"] == "4"
    assert go.run("!yes | head -1").stream("stderr") == ""
    assert "%reset" in go.run("%help").stdout
    assert "func math.Sqrt(x float64) float64" in go.run("%help math.Sqrt").stdout
    assert "exit status 3" in go.fail("!exit 3\nn = 0")["evalue"]
    assert "%who" in go.fail("%nosuch")["evalue"]
    assert go.run("n").value["text/plain"] == "2"
    assert "undefined: n" in go.fail("%reset\nn")["evalue"]


def test_output_after_a_cell_ends_still_arrives(go):
    go.run('import "time"\ngo func() { time.Sleep(200 * time.Millisecond); fmt.Print("late") }()')
    assert go.until("stream")["content"]["text"] == "late"
