package output

import (
	"io"
	"os"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"github.com/fracsweep/fracsweep/internal/arrowtable"
	"github.com/fracsweep/fracsweep/internal/table"
)

// arrowEncoder writes an uncompressed Arrow IPC file, which readers can map into memory.
type arrowEncoder struct {
	schema *arrow.Schema
	writer *ipc.FileWriter
}

func newArrowEncoder(out io.WriteSeeker, s table.Schema) (encoder, error) {
	schema := arrowtable.Schema(s)
	writer, err := ipc.NewFileWriter(out, ipc.WithSchema(schema))
	return &arrowEncoder{schema: schema, writer: writer}, err
}

func (e *arrowEncoder) write(b *table.Batch) error {
	record := arrowtable.Record(e.schema, b)
	defer record.Release()
	return e.writer.Write(record)
}

func (e *arrowEncoder) close() error { return e.writer.Close() }

func decodeArrow(file *os.File, s table.Schema, each func(*table.Batch) error) error {
	reader, err := ipc.NewFileReader(file)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }()
	for i := range reader.NumRecords() {
		record, err := reader.Record(i)
		if err != nil {
			return err
		}
		b, err := arrowtable.Batch(s.Name, record)
		if err != nil {
			return err
		}
		if err := each(b); err != nil {
			return err
		}
	}
	return nil
}
