package vm

import (
	"reflect"
	"sync"
	"unsafe"
)

// Concurrent is true while any goroutine besides a cell's own runs interpreted code.
var Concurrent = new(bool)

type mapWatch struct {
	sync.Mutex
	goroutines int
	users      map[unsafe.Pointer]int // the number of readers of a map, or writing
}

const writing = -1

var sharing = mapWatch{users: map[unsafe.Pointer]int{}}

func (w *mapWatch) count(change int) {
	w.Lock()
	defer w.Unlock()
	w.goroutines += change
	setFlag(Concurrent, w.goroutines > 0)
}

// UseMap begins a read or a write of a map. If that collides with another
// goroutine's it fails the cell, where Go's run time would end the process.
func UseMap(m reflect.Value, write bool) (done func()) {
	address, change := m.UnsafePointer(), 1
	if address == nil {
		return func() {}
	}
	if write {
		change = writing
	}
	if !sharing.enter(address, change) {
		Stop(Fatal, "concurrent map writes; guard the map with a sync.Mutex")
	}
	return func() { sharing.leave(address, change) }
}

func (w *mapWatch) enter(address unsafe.Pointer, change int) bool {
	w.Lock()
	defer w.Unlock()
	if users := w.users[address]; users == writing || users > 0 && change == writing {
		return false
	}
	w.users[address] += change
	return true
}

func (w *mapWatch) leave(address unsafe.Pointer, change int) {
	w.Lock()
	defer w.Unlock()
	if w.users[address] -= change; w.users[address] == 0 {
		delete(w.users, address)
	}
}
