package task

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/tally"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/schemas"
)

// tallyBytes is the text at which a batch of tallies is sent.
const tallyBytes = 1 << 20

// stochasticTask draws a run of paths, and returns a tally of each cell.
type stochasticTask struct {
	study                    *configs.Study
	layout                   *layout.Stochastic
	tallies, failures, paths *table.Batch
	unsent                   int       // bytes in tallies
	drawn                    []float64 // [cell*block.count + path]
}

// block is the paths of one point that fall in a job.
type block struct {
	index               int // of the case
	point, first, count int64
	values              []float64
}

func newStochastic(study *configs.Study) (Task, error) {
	l := layout.NewStochastic(study)
	return &stochasticTask{study: study, layout: l, tallies: table.New(l.Tallies), failures: table.New(l.Failures), paths: table.New(l.Paths)}, nil
}

func (s *stochasticTask) pathsOf(w schemas.Work) (*configs.Case, error) {
	c, err := caseOf(s.study, w)
	if err != nil {
		return nil, err
	}
	if n := c.Design.Len() * c.Stochastic.Paths; w.Stage != 0 || w.First < 0 || w.Count < 1 || w.Count > min(n-w.First, s.layout.JobPaths(w.Case)) {
		return nil, fmt.Errorf("the job names %d paths from %d in stage %d, of a case with %d", w.Count, w.First, w.Stage, n)
	}
	return c, nil
}

func (s *stochasticTask) Memory(w schemas.Work) int64 {
	c, err := s.pathsOf(w)
	if err != nil {
		return 0
	}
	return 8*(min(w.Count, c.Stochastic.Paths)*s.layout.Cells(w.Case)+4*batchCells) + 4*tallyBytes
}

func (s *stochasticTask) Run(ctx context.Context, w schemas.Work, emit func(*table.Batch) error) error {
	c, err := s.pathsOf(w)
	if err != nil {
		return err
	}
	batches := []*table.Batch{s.tallies, s.failures, s.paths}
	for _, b := range batches {
		b.Clear()
	}
	s.unsent = 0
	values, paths := make([]float64, len(c.Design.Names())), c.Stochastic.Paths
	for next, end := w.First, w.First+w.Count; next < end; {
		b := block{index: w.Case, point: next / paths, first: next % paths, count: min(paths-next%paths, end-next), values: values}
		c.Design.Values(b.point, values)
		if err := s.runBlock(ctx, b, emit); err != nil {
			return err
		}
		next += b.count
	}
	for _, b := range batches {
		if err := flush(b, 0, emit); err != nil {
			return err
		}
	}
	return nil
}

// runBlock fails the whole point if one path fails, for the rest would be a biased sample.
func (s *stochasticTask) runBlock(ctx context.Context, b block, emit func(*table.Batch) error) error {
	failure := s.draw(ctx, b)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case failure != nil:
		layout.NewRow(s.failures).Int(b.point).Text(failure.Error())
		return flush(s.failures, batchCells/10, emit)
	}
	if err := s.keepPaths(b, emit); err != nil {
		return err
	}
	for cell := range s.layout.Cells(b.index) {
		t := tally.Of(s.drawn[cell*b.count:][:b.count])
		text := t.Encode()
		layout.NewRow(s.tallies).Int(b.point).Int(cell).Text(text)
		if s.unsent += len(text); s.unsent >= tallyBytes {
			s.unsent = 0
			if err := flush(s.tallies, 0, emit); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *stochasticTask) draw(ctx context.Context, b block) error {
	c := &s.study.Cases[b.index]
	sampler, err := c.Sampler(b.values)
	if err != nil {
		return err
	}
	size := int(s.layout.Cells(b.index) * b.count)
	s.drawn = slices.Grow(s.drawn[:0], size)[:size]
	derived, at := s.layout.Derived(b.index), int64(0)
	put := func(v float64) {
		s.drawn[at] = v
		at += b.count
	}
	record := func(now model.Snapshot) {
		for _, v := range now.States {
			put(v)
		}
		for _, i := range derived {
			put(now.Observed[i])
		}
		if now.Extinct {
			put(0)
		} else {
			put(1)
		}
	}
	for path := range b.count {
		at = path
		if err := sampler.Sample(ctx, pathSeed(s.study.Seed, int64(b.index), b.point, b.first+path), record); err != nil {
			return fmt.Errorf("in path %d, %w", b.first+path, err)
		}
	}
	return nil
}

// pathSeed mixes a study's seed with the numbers that name a path. Each step is
// one to one, so the paths of a point never share a seed.
func pathSeed(seed uint64, numbers ...int64) uint64 {
	for _, n := range numbers {
		seed = (seed ^ seed>>32 + 1) * 0xd6e8feb86659fd93
		seed = (seed^seed>>32)*0xd6e8feb86659fd93 + uint64(n)
	}
	return seed
}

func (s *stochasticTask) keepPaths(b block, emit func(*table.Batch) error) error {
	c, width := &s.study.Cases[b.index], s.layout.CellsPerTime(b.index)
	for path := range min(b.count, c.Stochastic.Keep-b.first) {
		for k, t := range c.Times {
			row := s.layout.Row(s.paths, b.index, b.point, b.values).Int(b.first + path).Float(t)
			for _, place := range s.layout.Places(b.index) {
				v := math.NaN()
				if place >= 0 {
					v = s.drawn[int64(k*width+place)*b.count+path]
				}
				row = row.Float(v)
			}
			if err := flush(s.paths, batchCells, emit); err != nil {
				return err
			}
		}
	}
	return nil
}
