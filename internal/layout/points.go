package layout

import (
	"fmt"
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

// CheckPoints refuses a batch of a points table unless it counts up from first,
// so that no point is missing or there twice, and gives each a status.
func CheckPoints(b *table.Batch, first int64) error {
	status := b.Column("status").Texts
	for row, point := range b.Column("point").Ints {
		if due := first + int64(row); point != due {
			return fmt.Errorf("point %d stands where point %d belongs", point, due)
		}
		if status[row] != StatusOK && status[row] != StatusFailed {
			return fmt.Errorf("point %d has the status %.20q", point, status[row])
		}
	}
	return nil
}
