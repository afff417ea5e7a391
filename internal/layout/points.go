package layout

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/table"
)

// The names of the tables that several tasks write.
const (
	PointsTable = "points"
	DataTable   = "data"
)

// The values of the points table's status column.
const (
	StatusOK     = "ok"
	StatusFailed = "failed"
)

// Points returns the points table: the lead, status, reason and a task's own columns.
func (l *Lead) Points(groups ...[]table.Field) table.Schema {
	return l.Schema(PointsTable, Texts("status", "reason"), slices.Concat(groups...))
}

// OK starts the points row of a point that succeeded, and returns the task's own cells.
func (l *Lead) OK(b *table.Batch, c int, point int64, values []float64) Row {
	return l.Row(b, c, point, values).Text(StatusOK).Text("")
}

// Failed adds the whole points row of a point that failed.
func (l *Lead) Failed(b *table.Batch, c int, point int64, values []float64, reason string) {
	l.Row(b, c, point, values).Text(StatusFailed).Text(reason).End()
}
