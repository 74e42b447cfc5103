package rich

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
)

// A Screen is where output goes.
type Screen interface {
	// Display adds an output. Its id, unless empty, lets Update find it.
	Display(id string, content Bundle) error
	// Update replaces the content of an earlier output.
	Update(id string, content Bundle) error
	// Clear removes the running cell's output when the next arrives.
	Clear()
}

// An Area is one output on a screen.
type Area struct {
	screen Screen
	id     string
	mu     sync.Mutex
	shown  bool
}

// NewArea returns an area that can be updated.
func NewArea(screen Screen) *Area { return &Area{screen: screen, id: rand.Text()} }

// SingleUse returns an area that is set once, and so needs no id.
func SingleUse(screen Screen) *Area { return &Area{screen: screen} }

// Set shows content, in place of any that the area had.
func (a *Area) Set(content Bundle) error {
	if a == nil || a.screen == nil {
		return errors.New("display: make an Area with display.NewArea")
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.shown {
		return a.screen.Update(a.id, content)
	}
	a.shown = true
	return a.screen.Display(a.id, content)
}

// Console is the screen of a program that runs outside a notebook.
var Console Screen = new(console)

type console struct{ figures atomic.Int64 }

func (c *console) Display(_ string, content Bundle) error {
	fmt.Println(content.Data[Text])
	if encoded, ok := content.Data[PNG].([]byte); ok {
		return c.save("png", encoded)
	}
	if source, ok := content.Data[SVG].(string); ok {
		return c.save("svg", []byte(source))
	}
	return nil
}

func (c *console) save(extension string, content []byte) error {
	name := fmt.Sprintf("figure-%d.%s", c.figures.Add(1), extension)
	if err := os.WriteFile(name, content, 0o644); err != nil {
		return fmt.Errorf("display: %w", err)
	}
	fmt.Fprintln(os.Stderr, "saved", name)
	return nil
}

func (c *console) Update(id string, content Bundle) error { return c.Display(id, content) }

func (*console) Clear() {}
