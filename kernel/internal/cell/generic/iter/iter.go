// Package iter stands in for the functions of the standard package.
package iter

import (
	"iter"
	"runtime"
)

// A puller runs a sequence on a goroutine that takes turns with its reader.
type puller[K, V any] struct {
	seq           iter.Seq2[K, V]
	resume, pause chan bool
	key           K
	value         V
	started, done bool
	returned      bool
	panicked      any
}

func (p *puller[K, V]) produce() {
	defer func() {
		p.done, p.panicked = true, recover()
		p.pause <- true
	}()
	wanted := true
	p.seq(func(key K, value V) bool {
		if wanted {
			p.key, p.value = key, value
			p.pause <- true
			wanted = <-p.resume
		}
		return wanted
	})
	p.returned = true
}

// advance lets the sequence run until it yields or ends, and tells it whether more is wanted.
func (p *puller[K, V]) advance(wanted bool) {
	switch {
	case p.done || !p.started && !wanted:
		p.done = true
		return
	case p.started:
		p.resume <- wanted
	default:
		p.started = true
		go p.produce()
	}
	<-p.pause
	if p.panicked != nil {
		panic(p.panicked)
	}
	if p.done && !p.returned {
		runtime.Goexit()
	}
}

func Pull2[K, V any](seq iter.Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	p := &puller[K, V]{seq: seq, resume: make(chan bool), pause: make(chan bool)}
	next = func() (key K, value V, ok bool) {
		if p.advance(true); p.done {
			return key, value, false
		}
		return p.key, p.value, true
	}
	return next, func() { p.advance(false) }
}

func Pull[V any](seq iter.Seq[V]) (next func() (V, bool), stop func()) {
	nextPair, stop := Pull2(func(yield func(V, bool) bool) { seq(func(v V) bool { return yield(v, true) }) })
	return func() (V, bool) {
		v, ok, _ := nextPair()
		return v, ok
	}, stop
}
