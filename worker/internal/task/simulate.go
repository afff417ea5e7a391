package task

import (
	"context"
	"errors"
	"math"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/solver"
)

// heldCells bounds the values that a simulation keeps until a solve has ended.
const heldCells = 2 << 20

// simulateTask writes each point's solution out in full.
//
// The solver may send a lane again or fail it, so no row can be emitted before
// its solve has ended. A group's solutions are held until then, in fewer lanes
// if they are long. One that is too long even alone is solved twice: once to
// learn which sending is the last, and again to stream that one.
type simulateTask struct {
	study                *configs.Study
	layout               *layout.Simulate
	points, trajectories *table.Batch
	limit                int // heldCells, but for tests

	// The rest is for the case of the last job.
	group *group
	// places gives the case's index of each of the layout's states and then
	// observables, or -1.
	places []int
	// held has each lane's values, column after column. It is nil when streaming.
	held [][]float64
}

func newSimulate(study *configs.Study) (Task, error) {
	l := layout.NewSimulate(study)
	return &simulateTask{study: study, layout: l, points: table.New(l.Points), trajectories: table.New(l.Trajectories), limit: heldCells}, nil
}

func (s *simulateTask) Memory(w schemas.Work) int64 {
	c, err := pointsOf(s.study, w)
	if err != nil {
		return 0
	}
	held := min(int64(s.limit), solver.Lanes*int64(len(c.Times))*int64(len(s.layout.Trajectories.Fields)))
	return solverMemory(c) + 8*(held+4*batchCells)
}

func (s *simulateTask) Run(ctx context.Context, w schemas.Work, emit func(*table.Batch) error) error {
	if err := s.prepare(w); err != nil {
		return err
	}
	s.points.Clear()
	s.trajectories.Clear()
	solve := s.solveHeld
	if s.held == nil {
		solve = s.solveStreamed
	}
	if err := s.group.each(ctx, w, max(1, len(s.held)), func() error { return solve(ctx, emit) }); err != nil {
		return err
	}
	if err := flush(s.trajectories, 0, emit); err != nil {
		return err
	}
	return flush(s.points, 0, emit)
}

func (s *simulateTask) prepare(w schemas.Work) error {
	c, err := pointsOf(s.study, w)
	if err != nil || s.group != nil && s.group.index == w.Case {
		return err
	}
	s.places = append(layout.Places(s.layout.States, c.Model.States()), layout.Places(s.layout.Observables, c.Model.Observables())...)
	s.held = nil
	cells := len(s.places) * len(c.Times)
	for range min(solver.Lanes, s.limit/cells) {
		s.held = append(s.held, make([]float64, cells))
	}
	s.group, err = newGroup(s.study, w.Case)
	return err
}

// copyOut copies one lane of an output to the start of a column's cells.
func (s *simulateTask) copyOut(cells []float64, out *model.Output, column, lane int) {
	blocks := out.States
	if column >= len(s.layout.States) {
		blocks = out.Observed
	}
	place := s.places[column]
	for k := range out.Count {
		if place < 0 {
			cells[k] = math.NaN()
		} else {
			cells[k] = blocks[place][k][lane]
		}
	}
}

func (s *simulateTask) solveHeld(ctx context.Context, emit func(*table.Batch) error) error {
	times := len(s.group.c.Times)
	failures, err := s.group.solve(ctx, true, func(out model.Output) {
		for lane := range s.group.points {
			for column := 0; column < len(s.places) && out.Lanes>>lane&1 != 0; column++ {
				s.copyOut(s.held[lane][column*times+out.First:], &out, column, lane)
			}
		}
	})
	step := max(1, batchCells/len(s.trajectories.Columns))
	for lane := 0; lane < len(s.group.points) && err == nil; lane++ {
		for from := 0; from < times && failures[lane] == nil; from += step {
			to := min(times, from+step)
			for column, cells := 0, s.addRows(lane, from, to); column < len(cells); column++ {
				cells[column].Floats = append(cells[column].Floats, s.held[lane][column*times:][from:to]...)
			}
			if err := flush(s.trajectories, batchCells, emit); err != nil {
				return err
			}
		}
		err = s.addPoint(lane, failures[lane], emit)
	}
	return err
}

func (s *simulateTask) solveStreamed(ctx context.Context, emit func(*table.Batch) error) error {
	sendings := 0
	failures, err := s.group.solve(ctx, false, func(out model.Output) {
		if out.Lanes&1 != 0 && out.First == 0 {
			sendings++
		}
	})
	if err == nil && failures[0] == nil {
		err = s.stream(ctx, sendings, emit)
	}
	if err != nil {
		return err
	}
	return s.addPoint(0, failures[0], emit)
}

// stream solves the group's one point again, and emits the last of its sendings.
func (s *simulateTask) stream(ctx context.Context, sendings int, emit func(*table.Batch) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	failures, err := s.group.solve(ctx, true, func(out model.Output) {
		if out.Lanes&1 != 0 && out.First == 0 {
			sendings--
		}
		if out.Lanes&1 == 0 || sendings != 0 {
			return
		}
		var values [len(solver.Block{})]float64
		for column, cells := 0, s.addRows(0, out.First, out.First+out.Count); column < len(cells); column++ {
			s.copyOut(values[:], &out, column, 0)
			cells[column].Floats = append(cells[column].Floats, values[:out.Count]...)
		}
		if err := flush(s.trajectories, batchCells, emit); err != nil {
			cancel(err)
		}
	})
	if err != nil {
		return context.Cause(ctx)
	}
	if failures[0] != nil || sendings != 0 {
		return errors.New("two solves of one point took different courses")
	}
	return nil
}

// addRows starts a lane's rows for a range of times, and returns the columns after t.
func (s *simulateTask) addRows(lane, from, to int) []table.Column {
	g := s.group
	columns := s.layout.Rows(s.trajectories, g.index, g.first+int64(lane), g.points[lane], to-from)
	columns[0].Floats = append(columns[0].Floats, g.c.Times[from:to]...)
	return columns[1:]
}

func (s *simulateTask) addPoint(lane int, failure error, emit func(*table.Batch) error) error {
	g := s.group
	if failure != nil {
		s.layout.Failed(s.points, g.index, g.first+int64(lane), g.points[lane], failure.Error())
	} else {
		s.layout.OK(s.points, g.index, g.first+int64(lane), g.points[lane])
	}
	return flush(s.points, batchCells, emit)
}
