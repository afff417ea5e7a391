package sweep

// Jobs is a division of numbered points into consecutive runs.
type Jobs struct{ points, perJob int64 }

// Cut divides points into jobs of perJob each; the last may be shorter. A
// perJob below 1 counts as 1.
func Cut(points, perJob int64) Jobs { return Jobs{max(points, 0), max(perJob, 1)} }

// Len returns the number of jobs.
func (j Jobs) Len() int64 {
	if j.points == 0 {
		return 0
	}
	return (j.points-1)/j.perJob + 1
}

// Span returns the first point of a job, from 0 to Len()-1, and how many it has.
func (j Jobs) Span(job int64) (first, count int64) {
	first = job * j.perJob
	return first, min(j.perJob, j.points-first)
}
