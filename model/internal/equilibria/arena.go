package equilibria

// arena hands out zeroed slices from one buffer, so that an analysis allocates
// nothing once the buffer has grown to its needs.
type arena[T any] struct {
	buffer []T
	used   int
}

func (a *arena[T]) take(n int) []T {
	if a.used+n > len(a.buffer) {
		// Slices already handed out keep the old buffer alive.
		a.buffer = make([]T, 2*(a.used+n))
	}
	s := a.buffer[a.used : a.used+n : a.used+n]
	a.used += n
	clear(s)
	return s
}

func (a *arena[T]) clone(s []T) []T {
	c := a.take(len(s))
	copy(c, s)
	return c
}

// release takes back everything handed out since used had the given value.
func (a *arena[T]) release(used int) { a.used = used }
