// Command load prints the seconds that loading a cube takes. It is the Go side
// of bench/formats.py.
package main

import (
	"fmt"
	"log"
	"os"
	"runtime/debug"
	"time"

	"gohsi/hsi"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: load FILE")
	}
	var start time.Time
	for range 2 { // the second is timed, as the peers are in a process that is already warm
		debug.FreeOSMemory()
		start = time.Now()
		if _, err := hsi.LoadCube(os.Args[1], hsi.WithNotices(nil)); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(time.Since(start).Seconds())
}
