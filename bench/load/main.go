// Command load prints the seconds that loading a cube takes. It is the Go side
// of bench/formats.py.
package main

import (
	"fmt"
	"log"
	"os"
	"time"

	"gohsi/hsi"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: load FILE")
	}
	start := time.Now()
	if _, err := hsi.LoadCube(os.Args[1], hsi.WithNotices(nil)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(time.Since(start).Seconds())
}
