package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// A workload is one run of the program.
type workload struct {
	name string
	// study is an example's folder, or a file that writeStudies makes.
	study string
	flags string
	// kernel is the vector path to force, if any.
	kernel string
	// against names the workload that this one is a variation of.
	against string
}

const (
	measles  = "configs/examples/measles-sweep"
	towns    = "towns.yaml"
	seasonal = "seasonal.yaml"
)

var workloads = []workload{
	{name: "measles", study: measles},
	{name: "measles at 1e-10", study: measles, flags: "--set solver.tolerance=1e-10", against: "measles"},
	{name: "measles on AVX2", study: measles, kernel: "avx2", against: "measles"},
	{name: "measles in plain Go", study: measles, kernel: "go", against: "measles"},
	{name: "measles, one worker", study: measles, flags: "--workers 1", against: "measles"},
	{name: "measles, ten times the points", study: measles, flags: "--set parameters.beta.points=2560", against: "measles"},
	{name: "the same, one worker", study: measles, flags: "--set parameters.beta.points=2560 --workers 1", against: "measles, ten times the points"},
	{name: "measles, stability", study: measles, flags: "--set task=stability"},
	{name: "measles fit", study: "configs/examples/measles-fit"},
	{name: "sixty towns", study: towns},
	{name: "seasonal, 20 years", study: seasonal},
	{name: "seasonal, 200 years", study: seasonal, flags: "--set time.to=200 --set time.points=2401", against: "seasonal, 20 years"},
	{name: "simulate, 10 million rows", study: measles, flags: "--set task=simulate --set time.points=153"},
}

// choose returns the workloads that match and can run here, with those that they are held against.
func choose(pattern *regexp.Regexp) (list []workload) {
	wanted := map[string]bool{}
	for _, w := range workloads {
		if pattern.MatchString(w.name) && (w.kernel == "" || slices.Contains(simd.Paths(), w.kernel)) {
			wanted[w.name], wanted[w.against] = true, true
		}
	}
	return slices.DeleteFunc(slices.Clone(workloads), func(w workload) bool { return !wanted[w.name] })
}

const seasonalStudy = `version: 1
task: sweep
model: seir
parameters:
  alpha: {from: 0.7, to: 0.9, points: 32}
  contact: {from: 300, to: 1200, points: 128}
  beta: contact*(1 + 0.2*cos(2*pi*t))
  mu: 0.02
  delta: 35
  sigma: 73
initial: {S: 0.06, E: 0.001, I: 0.001, R: 0.938}
time: {from: 0, to: 20, points: 241}
observe: {infected: I}
`

const townsStudy = `version: 1
task: sweep
model: seir-births
parameters:
  alpha: {from: 0.7, to: 1, points: 16}
  k: {from: 0.001, to: 1, points: 16, scale: log}
  b: 0
  mu: 0
  beta: 2
  sigma: 0.09
  zeta: 0.14
time: {from: 0, to: 364, points: 53}
observe: {infected: total(I)}
patches: {coordinates: towns.csv, travel: k/distance}
initial:
  E: 0
  I: 0
  R: 0
  I_T1: 1e-4
`

// writeStudies makes up sixty towns, in millions of people and kilometres. Their
// sizes follow Zipf's law, and a third of them crowd into one conurbation.
func writeStudies(dir string) error {
	random := rand.New(rand.NewPCG(60, 0))
	var places, sizes strings.Builder
	places.WriteString("name,x,y\n")
	for rank := 1; rank <= 60; rank++ {
		reach := 1.0
		if rank%3 == 0 {
			reach = 0.2
		}
		fmt.Fprintf(&places, "T%d,%.1f,%.1f\n", rank, 400*reach*random.Float64(), 500*reach*random.Float64())
		fmt.Fprintf(&sizes, "  S_T%d: %.4f\n", rank, 3.25/math.Pow(float64(rank), 0.95))
	}
	write := func(name, text string) error { return os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600) }
	return errors.Join(write("towns.csv", places.String()), write(towns, townsStudy+sizes.String()), write(seasonal, seasonalStudy))
}
