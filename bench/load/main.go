// Command load prints, for each file, the seconds that each of several loads
// takes. It is the Go side of bench/formats.py.
package main

import (
	"flag"
	"fmt"
	"log"
	"runtime/debug"
	"time"

	"gohsi/hsi"
)

func main() {
	repeats := flag.Int("repeats", 5, "loads of each file")
	flag.Parse()
	for _, path := range flag.Args() {
		for range *repeats {
			debug.FreeOSMemory() // so that each load pays for fresh pages, as NumPy's does
			start := time.Now()
			if _, err := hsi.LoadCube(path, hsi.WithNotices(nil)); err != nil {
				log.Fatal(err)
			}
			fmt.Print(time.Since(start).Seconds(), " ")
		}
		fmt.Println()
	}
}
