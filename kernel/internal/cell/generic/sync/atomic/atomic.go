// Package atomic stands in for the generic part of sync/atomic.
package atomic

import (
	"sync/atomic"
	"unsafe"
)

type Pointer[T any] struct{ target unsafe.Pointer }

func (p *Pointer[T]) Load() *T { return (*T)(atomic.LoadPointer(&p.target)) }

func (p *Pointer[T]) Store(to *T) { p.Swap(to) }

func (p *Pointer[T]) Swap(to *T) *T { return (*T)(atomic.SwapPointer(&p.target, unsafe.Pointer(to))) }

func (p *Pointer[T]) CompareAndSwap(from, to *T) bool {
	return atomic.CompareAndSwapPointer(&p.target, unsafe.Pointer(from), unsafe.Pointer(to))
}
