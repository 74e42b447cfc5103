package hsi

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"gohsi/hsi/internal/slurm"
	"gohsi/hsi/internal/store"
	"gohsi/hsi/internal/task"
	"gohsi/internal/sweeptask"
)

// ErrPending is what a [Sweep] with [Cluster].Detach returns until the cluster
// has finished it.
var ErrPending = errors.New("the results are not ready")

// attempts bounds how often a piece is submitted by one call.
const attempts = 3

// A clusterSweep is a stored sweep that Slurm runs. Its job's name comes from
// its content, so a later call finds the job that an earlier one left.
type clusterSweep struct {
	*storedSweep
	Cluster
	task   *task.Task
	pieces []*piece
	name   string
	stage  *task.Stage
	done   int
}

func (s *storedSweep) runOnSlurm(t *task.Task, pieces []*piece, cluster Cluster) (err error) {
	if cluster.Time < 0 || cluster.Memory < 0 || cluster.CPUs < 0 || cluster.AtOnce < 0 {
		return fmt.Errorf("the cluster's time, memory, CPUs and tasks at once cannot be negative: %+v", cluster)
	}
	keys := distinct(pieces, func(p *piece) string { return p.key })
	slices.Sort(keys)
	id, err := store.Key(append(keys, s.store.Folder))
	if err != nil {
		return err
	}
	c := &clusterSweep{storedSweep: s, Cluster: cluster, task: t, pieces: pieces, name: "gohsi-" + id[:16]}
	c.stage = t.Stage("sweep on Slurm", int64(len(pieces)))
	defer func() {
		if t.Err() == nil {
			return
		}
		err = t.Err()
		if failure := slurm.Cancel(t.Context(), c.name); failure != nil {
			t.Advisef("could not cancel the job; try scancel --name=%s: %v", c.name, failure)
		}
	}()
	return c.run()
}

func (c *clusterSweep) logs() string { return c.store.Path("logs", c.name) }

// missing reads the pieces that have arrived, and returns those that have not.
func (c *clusterSweep) missing() []*piece {
	missing := c.collect(c.pieces)
	if done := len(c.pieces) - len(missing); done > c.done {
		c.stage.Add(int64(done - c.done))
		c.done = done
	}
	return missing
}

func (c *clusterSweep) run() error {
	known, err := slurm.Queue(c.task.Context(), c.name)
	if err != nil {
		return err
	}
	job := ""
	if i := slices.IndexFunc(known, slurm.Task.Active); i >= 0 {
		job = known[i].Job
	}
	for attempt := 1; ; attempt++ {
		missing := c.missing()
		if len(missing) == 0 {
			return nil
		}
		if job == "" {
			if earlier := c.failures(known); c.Detach && earlier != "" {
				c.task.Advisef("an earlier job left pieces undone, so they are submitted again%s", earlier)
			}
			if job, err = c.submit(missing); err != nil {
				return err
			}
		}
		if c.Detach {
			return fmt.Errorf("%w: Slurm job %s has %d of %d pieces to go; run the same sweep again to collect them", ErrPending, job, len(missing), len(c.pieces))
		}
		if known, err = c.wait(job); err != nil {
			return err
		}
		if missing = c.missing(); len(missing) == 0 {
			return nil
		}
		if wasCalledOff(known) {
			return fmt.Errorf("job %s was cancelled from outside with %d of %d pieces to go; run again to do them", job, len(missing), len(c.pieces))
		}
		if attempt == attempts {
			return fmt.Errorf("%d of %d pieces are still missing after %d attempts; the others are kept in %s%s", len(missing), len(c.pieces), attempts, c.store.Folder, c.failures(known))
		}
		c.task.Advisef("job %s ended with %d pieces missing (%s), so they are submitted again", job, len(missing), states(known))
		job = ""
	}
}

// wasCalledOff says whether someone cancelled the job, and not just one task of several.
func wasCalledOff(tasks []slurm.Task) bool {
	cancelled := slices.DeleteFunc(slices.Clone(tasks), func(t slurm.Task) bool { return t.State != "CANCELLED" })
	return len(cancelled) > 1 || len(cancelled) == 1 && (len(tasks) == 1 || cancelled[0].Index < 0)
}

func states(tasks []slurm.Task) string {
	if len(tasks) == 0 {
		return "Slurm no longer knows how"
	}
	return strings.Join(distinct(tasks, func(t slurm.Task) string { return t.State }), ", ")
}

func (c *clusterSweep) submit(missing []*piece) (string, error) {
	limit, err := slurm.MaxTasks(c.task.Context())
	if err != nil {
		return "", err
	}
	worker, err := sweeptask.Program()
	if err != nil {
		return "", err
	}
	array := slurm.Array{
		Name: c.name, Folder: c.logs(), AtOnce: c.AtOnce,
		Partition: c.Partition, Account: c.Account, Time: c.Time, Memory: c.Memory, CPUs: c.CPUs,
	}
	if array.Memory == 0 {
		array.Memory = c.taskMemory(missing)
	}
	plan := jobPlan{Memory: array.Memory}
	for _, pieces := range cutIntoTasks(missing, c.AtOnce, limit) {
		var specs []pieceSpec
		for _, p := range pieces {
			specs = append(specs, c.spec(p))
		}
		plan.Tasks = append(plan.Tasks, specs)
	}
	key, err := store.Key(plan)
	if err != nil {
		return "", err
	}
	if err := errors.Join(c.store.Put(planRecords, key, plan), os.MkdirAll(c.logs(), 0o777)); err != nil {
		return "", fmt.Errorf("write the job to the store: %w", err)
	}
	array.Tasks, array.Command = len(plan.Tasks), []string{worker, sweeptask.Command, c.store.Folder, key}
	return slurm.Submit(c.task.Context(), array)
}

// cutIntoTasks gives each task pieces that share their kernels. It cuts such a
// group further only to keep atOnce tasks busy, or, with no such limit, while
// each part still has enough settings to be worth computing the kernels for.
// Past the cluster's limit, a task takes several groups.
func cutIntoTasks(pieces []*piece, atOnce, limit int) [][]*piece {
	const settingsWorthAKernel = 16
	groups := groupByKernels(pieces)
	var tasks [][]*piece
	for _, group := range groups {
		// Label counts of one setting stay together: they share its whole graph.
		var bySetting [][]*piece
		for i, p := range group {
			if i == 0 || p.settings != group[i-1].settings {
				bySetting = append(bySetting, nil)
			}
			bySetting[len(bySetting)-1] = append(bySetting[len(bySetting)-1], p)
		}
		parts := max(len(bySetting)/settingsWorthAKernel, (atOnce+len(groups)-1)/len(groups))
		tasks = append(tasks, merge(bySetting, max(1, min(parts, limit/len(groups))))...)
	}
	return merge(tasks, limit)
}

// merge joins neighbouring lists, evenly, until there are at most count.
func merge(lists [][]*piece, count int) [][]*piece {
	merged := make([][]*piece, min(count, len(lists)))
	for i, list := range lists {
		at := i * len(merged) / len(lists)
		merged[at] = append(merged[at], list...)
	}
	return merged
}

// wait returns once every piece is in or the job has no active task, with the
// last that was seen of each task. The longer it waits the less often it asks,
// down to once a minute.
func (c *clusterSweep) wait(job string) ([]slurm.Task, error) {
	const outage = 15 * time.Minute // that a controller may take to come back
	seen := map[int]slurm.Task{}
	started, answered := time.Now(), time.Now()
	nextAsk := started.Add(2 * time.Second)
	for len(c.missing()) > 0 {
		waited := time.Since(started)
		select {
		case <-c.task.Context().Done():
			return nil, c.task.Err()
		case <-time.After(min(max(waited/20, time.Duration(len(c.pieces))*time.Millisecond, 250*time.Millisecond), 30*time.Second)):
		}
		if time.Now().Before(nextAsk) {
			continue
		}
		nextAsk = time.Now().Add(min(max(waited/4, 2*time.Second), time.Minute))
		tasks, err := slurm.Queue(c.task.Context(), c.name)
		if err != nil && time.Since(answered) > outage {
			return nil, fmt.Errorf("%w; job %s may still be running, so run again to collect it", err, job)
		}
		if err != nil {
			continue
		}
		answered = time.Now()
		tasks = slices.DeleteFunc(tasks, func(t slurm.Task) bool { return t.Job != job })
		for _, t := range tasks {
			if !t.Active() {
				seen[t.Index] = t
			}
		}
		if !slices.ContainsFunc(tasks, slurm.Task.Active) {
			break
		}
	}
	var last []slurm.Task
	for _, t := range seen {
		last = append(last, t)
	}
	slices.SortFunc(last, func(a, b slurm.Task) int { return a.Index - b.Index })
	return last, nil
}

// failures describes the first few tasks that did not complete, each with the
// end of its log. If Slurm has forgotten them, the newest log stands in.
func (c *clusterSweep) failures(tasks []slurm.Task) string {
	const mostTasks = 3
	tasks = slices.DeleteFunc(slices.Clone(tasks), func(t slurm.Task) bool { return t.State == "COMPLETED" })
	text := ""
	for _, t := range tasks[:min(len(tasks), mostTasks)] {
		text += fmt.Sprintf("\ntask %s_%d: %s; %s", t.Job, t.Index, t.State, slurm.LogEnd(t.Log(c.logs())))
	}
	if path := slurm.NewestLog(c.logs()); text == "" && path != "" {
		text = "\n" + slurm.LogEnd(path)
	}
	return text
}

// taskMemory is what the most demanding piece wants.
func (c *clusterSweep) taskMemory(pieces []*piece) int64 {
	most := int64(0)
	for _, s := range distinct(pieces, func(p *piece) *settings { return p.settings }) {
		most = max(most, s.memoryWanted(c.cube, c.runs, len(c.classes)))
	}
	return most
}
