package slurm

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestScriptKeepsWordsAsText(t *testing.T) {
	words := []string{"two words", `it's "$HOME" $(echo x) ` + "`echo y`", "line\n#SBATCH --time=1", `back\slash * ;`}
	shell := exec.Command("sh", "-s")
	shell.Env = []string{"SLURM_ARRAY_TASK_ID=7", "PATH=/usr/bin:/bin"}
	shell.Stdin = strings.NewReader(Array{Command: append([]string{"printf", "%s|"}, words...)}.script())
	if shell.Err != nil {
		t.Skip("there is no sh")
	}
	if out, err := shell.Output(); err != nil || string(out) != strings.Join(words, "|")+"|7|" {
		t.Errorf("got %q, %v", out, err)
	}
}

func TestArgumentsRoundUp(t *testing.T) {
	got := Array{Tasks: 12, AtOnce: 3, Time: 61 * time.Second, Memory: 1<<30 + 1, CPUs: 4, Account: "lab"}.arguments()
	for _, want := range []string{"--array=0-11%3", "--time=2", "--mem=1025M", "--cpus-per-task=4", "--account=lab"} {
		if !slices.Contains(got, want) {
			t.Errorf("%q lacks %s", got, want)
		}
	}
}

func TestMaxTasks(t *testing.T) {
	for config, want := range map[string]int{
		"MaxArraySize            = 50\n": 50,
		"MaxArraySize = 100001\nSchedulerParameters = bf_continue,max_array_tasks=1000\n": 1000,
		"ClusterName = a\n":  1001,
		"MaxArraySize = 0\n": 0,
	} {
		if got, err := maxTasks(config); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v", config, got, err)
		}
	}
}
