package vm

import (
	"reflect"
	"slices"
)

// Select is reflect.Select, except that a goroutine that waits in it ends when its cell is stopped.
func Select(cases []reflect.SelectCase) (chosen int, received reflect.Value, ok bool) {
	last := len(cases)
	if last > 0 && cases[last-1].Dir == reflect.SelectDefault {
		return reflect.Select(cases)
	}
	t := currentThread()
	stopped := reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(t.run.stopped)}
	if chosen, received, ok = reflect.Select(append(slices.Clip(cases), stopped)); chosen == last {
		t.exit()
	}
	t.poll()
	return chosen, received, ok
}

// Receive receives from a channel as [Select] would.
func Receive(channel reflect.Value) (reflect.Value, bool) {
	received, ok := channel.TryRecv()
	if !received.IsValid() {
		_, received, ok = Select([]reflect.SelectCase{{Dir: reflect.SelectRecv, Chan: channel}})
	}
	return received, ok
}

// Send sends on a channel as [Select] would.
func Send(channel, value reflect.Value) {
	if !channel.TrySend(value) {
		Select([]reflect.SelectCase{{Dir: reflect.SelectSend, Chan: channel, Send: value}})
	}
}
