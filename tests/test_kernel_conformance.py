"""Jupyter's own conformance suite."""

import jupyter_kernel_test
import pytest

pytestmark = pytest.mark.usefixtures("kernel_name")


class TestProtocol(jupyter_kernel_test.KernelTests):
    kernel_name = "gohsi"
    language_name = "go"
    file_extension = ".go"
    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'import "os"\nfmt.Fprintln(os.Stderr, "oops")'
    completion_samples = [{"text": "fmt.Sprin", "matches": {"Sprint", "Sprintf", "Sprintln"}}]
    complete_code_samples = ["1", "x := 1", "func f() {\n}", "%who", "!ls -l"]
    incomplete_code_samples = ["func f() {", "x := `a", "fmt.Println(1,", "%time for {"]
    invalid_code_samples = ["x := )", "1 +* ]"]
    code_page_something = "fmt.Println?"
    code_generate_error = 'panic("oops")'
    code_execute_result = [
        {"code": "6*7", "result": "42"},
        {"code": '"a" + "b"', "result": "ab"},
        {"code": "[]int{1, 2}", "result": "[1 2]"},
    ]
    code_display_data = [
        {"code": 'display.HTML("<b>a</b>")', "mime": "text/html"},
        {"code": 'display.Markdown("**a**")', "mime": "text/markdown"},
        {"code": "display.LaTeX(`\\sigma`)", "mime": "text/latex"},
    ]
    code_history_pattern = "6?7*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "fmt.Println"
    code_clear_output = "display.Clear()"


class TestWelcome(jupyter_kernel_test.IopubWelcomeTests):
    kernel_name = "gohsi"
    support_iopub_welcome = True
