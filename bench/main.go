// Bench measures the figures of docs/performance.md. From the repository's root:
//
//	go run ./bench [-runs N] [-ceiling COMMAND] [-only PATTERN] [-plot FILE]
//
// It builds fracsweep, times whole runs of it, and prints Markdown tables.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

func main() {
	log.SetFlags(0)
	runs := flag.Int("runs", 5, "rounds of measurement, of which the median is shown")
	ceiling := flag.String("ceiling", "", "a `command` whose CPU time is the unit of comparison")
	only := flag.String("only", "", "measure only the workloads that match this `pattern`; 'precision' is the work-precision table")
	plot := flag.String("plot", "", "draw the work-precision plot into this SVG `file`")
	flag.Parse()
	chosen, err := regexp.Compile(*only)
	if err != nil || *runs < 1 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*runs, *ceiling, chosen, *plot); err != nil {
		log.Fatal(err)
	}
}

func run(rounds int, ceiling string, chosen *regexp.Regexp, plot string) error {
	dir, err := os.MkdirTemp("", "fracsweep-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }() // a leftover temporary folder harms no figure
	b := bench{dir: dir, program: filepath.Join(dir, "fracsweep.exe"), ceiling: ceiling}
	if text, err := exec.Command("go", "build", "-o", b.program, "./cmd/fracsweep").CombinedOutput(); err != nil {
		return fmt.Errorf("cannot build fracsweep; run this from the repository's root: %w\n%s", err, text)
	}
	if err := writeStudies(dir); err != nil {
		return err
	}
	if list := choose(chosen); len(list) > 0 {
		results, err := b.measure(list, rounds)
		if err != nil {
			return err
		}
		results.print(os.Stdout, list)
	}
	if !chosen.MatchString("precision") {
		return nil
	}
	curves, err := workPrecision()
	if err != nil {
		return err
	}
	printCurves(os.Stdout, curves)
	if plot == "" {
		return nil
	}
	return drawCurves(plot, curves)
}
