package task

import (
	"context"
	"math"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/solver"
)

// sweepTask reduces each point's solution to one row.
type sweepTask struct {
	study  *configs.Study
	layout *layout.Sweep
	batch  *table.Batch

	// The rest is for the case of the last job.
	group *group
	// places gives the case's index of each of the layout's observables, or -1.
	places   []int
	measures [][solver.Lanes]measure // by observable
	scorer   *scorer                 // nil without data
}

// measure is what a sweep keeps of one observable. A start at which it is 0/0
// does not count towards the peak.
type measure struct {
	peak, final float64
	// peakAt indexes the first time at which the peak is reached, or is -1.
	peakAt int
}

func newSweep(study *configs.Study) (Task, error) {
	l := layout.NewSweep(study)
	return &sweepTask{study: study, layout: l, batch: table.New(l.Points)}, nil
}

func (s *sweepTask) Memory(w schemas.Work) int64 {
	c, err := pointsOf(s.study, w)
	if err != nil {
		return 0
	}
	cells := 2 * batchCells
	if c.Data != nil {
		cells += 2 * solver.Lanes * len(c.Data.Observations)
	}
	return solverMemory(c) + 8*int64(cells)
}

func (s *sweepTask) Run(ctx context.Context, w schemas.Work, emit func(*table.Batch) error) error {
	if err := s.prepare(w); err != nil {
		return err
	}
	s.batch.Clear()
	take := s.take
	err := s.group.each(ctx, w, solver.Lanes, func() error {
		failures, err := s.group.solve(ctx, false, take)
		if err != nil {
			return err
		}
		for lane := range s.group.points {
			s.addRow(lane, failures[lane])
		}
		return flush(s.batch, batchCells, emit)
	})
	if err != nil {
		return err
	}
	return flush(s.batch, 0, emit)
}

func (s *sweepTask) prepare(w schemas.Work) error {
	c, err := pointsOf(s.study, w)
	if err != nil || s.group != nil && s.group.index == w.Case {
		return err
	}
	s.group = nil
	if s.scorer, err = newScorer(c); err != nil {
		return err
	}
	s.places = layout.Places(s.layout.Observables, c.Model.Observables())
	s.measures = make([][solver.Lanes]measure, len(c.Model.Observables()))
	s.group, err = newGroup(s.study, w.Case)
	return err
}

func (s *sweepTask) take(out model.Output) {
	for o := range s.measures {
		block := out.Observed[o][:out.Count]
		for lane := range solver.Lanes {
			if out.Lanes>>lane&1 == 0 {
				continue
			}
			m := s.measures[o][lane]
			if out.First == 0 {
				m = measure{peak: math.Inf(-1), peakAt: -1}
			}
			for k := range block {
				if m.final = block[k][lane]; m.final > m.peak {
					m.peak, m.peakAt = m.final, out.First+k
				}
			}
			s.measures[o][lane] = m
		}
	}
	if s.scorer != nil {
		s.scorer.take(out)
	}
}

func (s *sweepTask) addRow(lane int, failure error) {
	g := s.group
	point, values := g.first+int64(lane), g.points[lane]
	if failure == nil && s.scorer != nil {
		failure = s.scorer.check(lane)
	}
	if failure != nil {
		s.layout.Failed(s.batch, g.index, point, values, failure.Error())
		return
	}
	row := s.layout.OK(s.batch, g.index, point, values)
	for _, o := range s.places {
		if o < 0 || s.measures[o][lane].peakAt < 0 {
			row = row.Empty().Empty().Empty()
			continue
		}
		m := &s.measures[o][lane]
		row = row.Float(m.peak, g.c.Times[m.peakAt], m.final)
	}
	if s.scorer != nil {
		row = s.scorer.fill(row, lane)
	}
	row.End()
}
