package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"github.com/fracsweep/fracsweep/internal/arrowtable"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
)

const (
	lengthBytes = 8
	// maxBatchBytes is far above any task's batch, and bounds what a bad length can allocate.
	maxBatchBytes = 256 << 20
)

// AppendBatch adds a batch to a result, as its length and an Arrow IPC stream.
func AppendBatch(result *bytes.Buffer, b *table.Batch) error {
	if err := b.Check(); err != nil {
		return err
	}
	name := arrow.NewMetadata([]string{schemas.TableKey}, []string{b.Name})
	schema := arrow.NewSchema(arrowtable.Schema(b.Schema()).Fields(), &name)
	record := arrowtable.Record(schema, b)
	defer record.Release()

	start := result.Len()
	result.Write(make([]byte, lengthBytes))
	stream := ipc.NewWriter(result, ipc.WithSchema(schema))
	if err := errors.Join(stream.Write(record), stream.Close()); err != nil {
		return err
	}
	binary.LittleEndian.PutUint64(result.Bytes()[start:], uint64(result.Len()-start-lengthBytes))
	return nil
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

// ReadBatches calls each for every batch of a result. The batch is reused once each returns.
func ReadBatches(result io.Reader, each func(*table.Batch) error) error {
	d := decoders.Get().(*decoder)
	defer decoders.Put(d)
	for {
		var length [lengthBytes]byte
		if _, err := io.ReadFull(result, length[:]); err == io.EOF {
			return nil
		} else if err != nil {
			return fmt.Errorf("reading a batch's length: %w", err)
		}
		size := binary.LittleEndian.Uint64(length[:])
		if size > maxBatchBytes {
			return fmt.Errorf("a batch of %d bytes is past the limit of %d", size, maxBatchBytes)
		}
		d.stream = slices.Grow(d.stream[:0], int(size))[:size]
		if _, err := io.ReadFull(result, d.stream); err != nil {
			return fmt.Errorf("reading a batch: %w", err)
		}
		b, err := d.decode()
		if err != nil {
			return err
		}
		if err := each(b); err != nil {
			return err
		}
	}
}
