// Package slurm runs a job array through Slurm's own commands: sbatch, squeue,
// scancel and scontrol. It needs no accounting, and keeps no state: a job is
// found again by its name.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An Array is a job array to submit. Zero values leave a choice to the cluster.
type Array struct {
	Name    string
	Folder  string   // where the tasks run and write their logs
	Command []string // each task runs it, with its index as one more argument
	Tasks   int
	AtOnce  int

	Partition, Account string
	Time               time.Duration
	Memory             int64
	CPUs               int
}

// script holds no #SBATCH line, since those have a quoting of their own.
// Options go to sbatch as arguments instead.
func (a Array) script() string {
	words := make([]string, len(a.Command))
	for i, word := range a.Command {
		words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return "#!/bin/sh\n" +
		"export GOMAXPROCS=\"${SLURM_CPUS_PER_TASK:-1}\"\n" +
		"exec " + strings.Join(words, " ") + " \"$SLURM_ARRAY_TASK_ID\"\n"
}

func (a Array) arguments() []string {
	indexes := fmt.Sprintf("--array=0-%d", a.Tasks-1)
	if a.AtOnce > 0 {
		indexes += fmt.Sprint("%", a.AtOnce)
	}
	// We retry by ourselves, a bounded number of times, so Slurm must not requeue.
	args := []string{
		"--parsable", "--job-name=" + a.Name, indexes, "--no-requeue", "--nodes=1", "--ntasks=1",
		"--chdir=" + a.Folder, "--output=" + logPattern(a.Folder), fmt.Sprint("--cpus-per-task=", max(a.CPUs, 1)),
	}
	if a.Partition != "" {
		args = append(args, "--partition="+a.Partition)
	}
	if a.Account != "" {
		args = append(args, "--account="+a.Account)
	}
	if a.Time > 0 {
		args = append(args, fmt.Sprint("--time=", int64((a.Time+time.Minute-1)/time.Minute)))
	}
	if a.Memory > 0 {
		args = append(args, fmt.Sprintf("--mem=%dM", (a.Memory+1<<20-1)>>20))
	}
	return args
}

// logPattern doubles any % in the folder, which sbatch would expand.
func logPattern(folder string) string {
	return filepath.Join(strings.ReplaceAll(folder, "%", "%%"), "%A_%a.log")
}

// Submit queues the array and returns its job number.
func Submit(ctx context.Context, a Array) (string, error) {
	if strings.Contains(a.Folder, `\`) {
		return "", fmt.Errorf("the folder %s has a backslash in its path, which sbatch drops from the name of a log", a.Folder)
	}
	// Killing sbatch could leave a job that nobody knows of, so let it finish.
	out, err := call(context.WithoutCancel(ctx), a.script(), "sbatch", a.arguments()...)
	if err != nil {
		return "", err
	}
	// A site's wrapper may print lines of its own.
	job := regexp.MustCompile(`(?m)^(\d+)(;.*)?$`).FindStringSubmatch(out)
	if job == nil {
		return "", fmt.Errorf("sbatch answered %q, not a job number", out)
	}
	return job[1], nil
}

// A Task is one element of an array, as squeue reports it.
type Task struct {
	Job   string
	Index int
	State string
}

// ended lists the states of squeue(1) from which a task will not run again by
// itself. Any other, known or not, is waited for.
var ended = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "SPECIAL_EXIT", "TIMEOUT"}

// Active says whether the task is waiting, running or being cleaned up.
func (t Task) Active() bool { return !slices.Contains(ended, t.State) }

// Log is the file of the task's output, in its array's folder.
func (t Task) Log(folder string) string {
	return filepath.Join(folder, fmt.Sprintf("%s_%d.log", t.Job, t.Index))
}

func mine(name string) []string {
	return []string{"--name=" + name, fmt.Sprint("--user=", os.Getuid())}
}

// Queue lists this user's tasks of that name. Slurm forgets a task some minutes
// after it ends.
func Queue(ctx context.Context, name string) ([]Task, error) {
	out, err := call(ctx, "", "squeue", append(mine(name), "--all", "--array", "--noheader", "--states=all", "--format=%F %K %T")...)
	if err != nil {
		return nil, err
	}
	var tasks []Task
	for line := range strings.Lines(out) {
		if fields := strings.Fields(line); len(fields) == 3 {
			// Tasks that were cancelled before they started may share a line, with no single index.
			index, err := strconv.Atoi(fields[1])
			if err != nil {
				index = -1
			}
			tasks = append(tasks, Task{Job: fields[0], Index: index, State: fields[2]})
		}
	}
	return tasks, nil
}

// Cancel ends this user's jobs of that name, even if ctx is done.
func Cancel(ctx context.Context, name string) error {
	_, err := call(context.WithoutCancel(ctx), "", "scancel", mine(name)...)
	return err
}

// MaxTasks is the most tasks that one array may have on this cluster.
func MaxTasks(ctx context.Context) (int, error) {
	config, err := call(ctx, "", "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	return maxTasks(config)
}

func maxTasks(config string) (int, error) {
	limit := -1
	for _, match := range regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)`).FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(match[1]); err == nil && (limit < 0 || n < limit) {
			limit = n
		}
	}
	switch limit {
	case -1:
		return 1001, nil // Slurm's default
	case 0:
		return 0, errors.New("this cluster has job arrays turned off (MaxArraySize is 0)")
	}
	return limit, nil
}

// overriding are the variables that would hide our jobs from us, or change how
// they are submitted. Others, such as SBATCH_QOS, are the user's to set.
var overriding = regexp.MustCompile(`^(SQUEUE_\w+|SCANCEL_\w+|SBATCH_(WAIT|ERROR|REQUEUE|CLUSTERS))=`)

func call(ctx context.Context, input, program string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, program, args...)
	command.Env = slices.DeleteFunc(os.Environ(), overriding.MatchString)
	command.Stdin = strings.NewReader(input)
	var complaint bytes.Buffer
	command.Stderr = &complaint
	out, err := command.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s is not on the PATH; run this where Slurm jobs are submitted, such as a login node", program)
	case err != nil:
		return "", fmt.Errorf("%s: %w: %s", program, err, strings.TrimSpace(complaint.String()))
	}
	return string(out), nil
}
