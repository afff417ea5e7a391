// Package solver integrates systems of Caputo fractional differential equations,
//
//	D^a y = f(t, y),  0 < a <= 1,
//
// eight at a time. Each of the eight is a lane, with its own orders, initial
// values and parameters; each state may have an order of its own.
//
// Describe f as a [System], or wrap a plain function with [FromFunc]. Make a
// [Solver] for it with [New], and call [Solver.Solve] as often as you like.
//
// The default method is collocation at eight Radau nodes, with Newton's
// iteration and an adaptive mesh. The memory is a sum of exponentials, so time
// is linear in the number of steps and space is constant. Every problem is
// solved on two meshes, one twice as fine as the other. A lane succeeds only if
// they agree within three times the tolerance, as a share of each state's peak,
// and the finer solution is the result. A lane that fails does not harm the rest.
//
// The package also has the Mittag-Leffler function and fractional jump processes.
package solver
