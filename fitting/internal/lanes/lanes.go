// Package lanes lets several searches share the lanes of one evaluation. Each
// search is written as if it ran alone, and runs as a coroutine: there is no
// concurrency, so who shares a batch with whom is the same on every run.
package lanes

import "iter"

// Evaluate fills predicted[i] and failures[i] for each points[i].
type Evaluate func(points, predicted [][]float64, failures []error)

type batch struct {
	points, predicted [][]float64
	failures          []error
}

type running struct {
	resume func() (batch, bool)
	wants  batch
}

// Share runs search(0) to search(count-1), at most abreast at a time. Whenever
// all that run have called their Evaluate, one call of evaluate answers them.
func Share(count, abreast int, evaluate Evaluate, search func(i int, evaluate Evaluate)) {
	if abreast <= 1 || count == 1 {
		for i := range count {
			search(i, evaluate)
		}
		return
	}
	var active []running
	var joint batch
	for next := 0; next < count || len(active) > 0; {
		if next < count && len(active) < abreast {
			active = advance(active, begin(next, search))
			next++
			continue
		}
		joint.answer(active, evaluate)
		answered := active
		active = active[:0]
		for _, r := range answered {
			active = advance(active, r)
		}
	}
}

// begin makes a coroutine of a search. Share resumes each until it returns, so none needs stopping.
func begin(i int, search func(int, Evaluate)) running {
	resume, _ := iter.Pull(func(yield func(batch) bool) {
		search(i, func(points, predicted [][]float64, failures []error) {
			yield(batch{points, predicted, failures})
		})
	})
	return running{resume: resume}
}

// advance runs a search up to its next request, and lists it unless it has ended.
func advance(active []running, r running) []running {
	var more bool
	if r.wants, more = r.resume(); more {
		return append(active, r)
	}
	return active
}

func (b *batch) answer(active []running, evaluate Evaluate) {
	b.points, b.predicted, b.failures = b.points[:0], b.predicted[:0], b.failures[:0]
	for _, r := range active {
		b.points = append(b.points, r.wants.points...)
		b.predicted = append(b.predicted, r.wants.predicted...)
		b.failures = append(b.failures, r.wants.failures...)
	}
	evaluate(b.points, b.predicted, b.failures)
	rest := b.failures
	for _, r := range active {
		rest = rest[copy(r.wants.failures, rest):]
	}
}
