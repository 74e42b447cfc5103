package memory

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

func systemAvailable() int64 { return availableUnder(os.DirFS("/")) }

// cgroupFiles names what a version of control groups calls things.
type cgroupFiles struct {
	mount, usage string
	limits       []string
	cache        []string // keys of memory.stat: file pages, which give way on demand
}

var (
	cgroupV1 = cgroupFiles{"sys/fs/cgroup/memory", "memory.usage_in_bytes", []string{"memory.limit_in_bytes"}, []string{"total_inactive_file", "total_active_file"}}
	cgroupV2 = cgroupFiles{"sys/fs/cgroup", "memory.current", []string{"memory.max", "memory.high"}, []string{"inactive_file", "active_file"}}
)

func availableUnder(root fs.FS) int64 {
	available := int64(Unknown)
	if kibibytes, ok := readNumber(root, "proc/meminfo", "MemAvailable:"); ok {
		available = kibibytes << 10
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // absent without control groups
	for line := range strings.Lines(string(groups)) {
		switch parts := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(parts) < 3:
		case parts[1] == "":
			available = min(available, cgroupV2.room(root, parts[2]))
		case slices.Contains(strings.Split(parts[1], ","), "memory"):
			available = min(available, cgroupV1.room(root, parts[2]))
		}
	}
	return available
}

// room is the least that is left in a group and its ancestors. In a container
// only the top one may be visible.
func (c cgroupFiles) room(root fs.FS, group string) int64 {
	room := int64(Unknown)
	for group = path.Join("/", group); ; group = path.Dir(group) {
		dir := path.Join(c.mount, group)
		for _, name := range c.limits {
			if limit, ok := readNumber(root, path.Join(dir, name), ""); ok {
				room = min(room, max(limit-c.used(root, dir), 0))
			}
		}
		if group == "/" {
			return room
		}
	}
}

func (c cgroupFiles) used(root fs.FS, dir string) int64 {
	used, _ := readNumber(root, path.Join(dir, c.usage), "")
	for _, key := range c.cache {
		cache, _ := readNumber(root, path.Join(dir, "memory.stat"), key+" ")
		used -= cache
	}
	return max(used, 0)
}

// readNumber reads the number after prefix, on the first line that starts so.
func readNumber(root fs.FS, name, prefix string) (int64, bool) {
	text, err := fs.ReadFile(root, name)
	if err != nil {
		return 0, false
	}
	for line := range strings.Lines(string(text)) {
		rest, found := strings.CutPrefix(line, prefix)
		if fields := strings.Fields(rest); found && len(fields) > 0 {
			number, err := strconv.ParseInt(fields[0], 10, 64)
			return number, err == nil
		}
	}
	return 0, false
}
