package configs

import (
	"cmp"
	"fmt"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// Data holds what was observed.
type Data struct {
	Observations []Observation // by observable, then by time
	Skipped      int           // the values that were empty or NA
	Clock        string        // what the times count: "week", or "days from 2020-03-01"
	Notes        []string      // what was passed over in the file
}

// Observation is one reported value.
type Observation struct {
	Observable int // an index into the model's Observables
	Time       int // an index into the case's Times
	Value      float64
	Weight     float64 // positive; it multiplies the squared residual
}

// readObservations sets the case's data, and returns the times of its reports.
func (r *caseReader) readObservations() ([]float64, error) {
	n := r.root.Get("data")
	if n.Empty() {
		if r.task == "fit" {
			return nil, r.at("task").Errorf("task fit needs data, such as data: {file: cases.csv, time: week}")
		}
		return nil, nil
	}
	series, err := r.readSeries(n)
	if err != nil {
		return nil, err
	}
	r.Data = &Data{Skipped: series.Skipped, Clock: series.Clock, Notes: series.Notes}
	for _, o := range series.Observations {
		r.Data.Observations = append(r.Data.Observations, Observation(o))
	}
	for _, text := range series.Warnings {
		r.note(text)
	}
	return series.Times, nil
}

type seriesKey struct {
	block *yamlnode.Node
	use   string
}

// readSeries reads a data block once for all the variants that use it alike.
func (r *caseReader) readSeries(n *yamlnode.Node) (*datafile.Series, error) {
	use, err := r.dataUse()
	key := seriesKey{n, fmt.Sprintf("%#v", use)}
	if err != nil || r.series[key] != nil {
		return r.series[key], err
	}
	load := func(string, fault.Place) (string, []byte, error) { return r.sources.read(cmp.Or(n.Get("file"), n)) }
	r.series[key], err = readData(n, load, use)
	return r.series[key], err
}

func (r *caseReader) dataUse() (use datafile.Use, err error) {
	from := r.root.Get("time").Get("from")
	use = datafile.Use{Declared: !r.root.Get("observe").Empty(), Patches: r.patchNames(), HasStart: from != nil}
	for i, name := range r.Model.Observables() {
		use.Observables = append(use.Observables, datafile.Observable{Name: name, Increase: r.Model.IsIncrease(i)})
	}
	switch r.Fit.Noise.Family {
	case fitting.Poisson, fitting.NegativeBinomial:
		use.Values = datafile.Counts
	case fitting.LogNormal:
		if r.Fit.Noise.Offset == 0 {
			use.Values = datafile.Positive
		}
	}
	use.Start, err = from.NumberOr(0)
	return use, err
}
