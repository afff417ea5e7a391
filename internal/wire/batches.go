package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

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

// ReadBatches calls each for every batch of a result. It holds one batch at a time.
func ReadBatches(result io.Reader, each func(*table.Batch) error) error {
	var stream []byte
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
		if uint64(cap(stream)) < size {
			stream = make([]byte, size)
		}
		if _, err := io.ReadFull(result, stream[:size]); err != nil {
			return fmt.Errorf("reading a batch: %w", err)
		}
		b, err := decodeBatch(stream[:size:size])
		if err != nil {
			return err
		}
		if err := each(b); err != nil {
			return err
		}
	}
}

func decodeBatch(stream []byte) (b *table.Batch, err error) {
	defer func() {
		// Arrow trusts its input, and panics on offsets that point nowhere.
		if cause := recover(); cause != nil {
			b, err = nil, fmt.Errorf("a malformed Arrow stream: %v", cause)
		}
	}()
	reader, err := ipc.NewReaderFromMessageReader(&messages{rest: stream}, ipc.WithAllocator(bounded{memory.DefaultAllocator, len(stream)}))
	if err != nil {
		return nil, err
	}
	defer reader.Release()
	name, named := reader.Schema().Metadata().GetValue(schemas.TableKey)
	if !named || !reader.Next() {
		return nil, errors.Join(errors.New("an Arrow stream without a named batch"), reader.Err())
	}
	record := reader.Record()
	for _, column := range record.Columns() {
		if column.Len() > 8*len(stream) {
			return nil, errors.New("an Arrow stream with more rows than bits")
		}
	}
	if b, err = arrowtable.Batch(name, record); err != nil {
		return nil, err
	}
	if reader.Next() || reader.Err() != nil {
		return nil, errors.Join(errors.New("an Arrow stream that does not end after its batch"), reader.Err())
	}
	return b, nil
}

// messages reads Arrow messages in place. Arrow's own reader copies each, and
// allocates whatever length the stream claims.
type messages struct{ rest []byte }

func (m *messages) Message() (*ipc.Message, error) {
	// Each message starts with a marker and the length of its header. Zero ends the stream.
	size := binary.LittleEndian.Uint32(m.take(8).Bytes()[4:])
	if size == 0 {
		return nil, io.EOF
	}
	header := m.take(int64(size))
	if err := screenHeader(header.Bytes()); err != nil {
		return nil, err
	}
	body := m.take(ipc.NewMessage(header, memory.NewBufferBytes(nil)).BodyLen())
	return ipc.NewMessage(header, body), nil
}

func (m *messages) take(n int64) *memory.Buffer {
	taken := m.rest[:n:n]
	m.rest = m.rest[n:]
	return memory.NewBufferBytes(taken)
}

func (*messages) Retain()  {}
func (*messages) Release() {}

// bounded refuses a buffer that is larger than the stream that should fill it.
type bounded struct {
	memory.Allocator
	most int
}

func (a bounded) Allocate(size int) []byte {
	const padding = 64
	if size > a.most+padding {
		panic("a buffer is longer than its stream")
	}
	return a.Allocator.Allocate(size)
}
