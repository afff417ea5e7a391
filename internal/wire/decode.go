package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
)

// The Arrow library writes results, but does not read them. Its reader allocates
// for whatever count a header claims and follows children to any depth, so one
// wrong byte can end the process. This one reads only flat, uncompressed columns
// of our four types, into memory that it reuses. A place outside the stream
// makes it panic, and that can be recovered from.

// The places of fields in the tables of Arrow's Message.fbs and Schema.fbs.
const (
	messageKind, messageContent, messageBodyLength          = 6, 8, 10
	schemaEndianness, schemaFields, schemaMetadata          = 4, 6, 8
	metadataKey, metadataValue                              = 4, 6
	fieldName, fieldKind, fieldType, fieldDictionary        = 4, 8, 10, 12
	intWidth, intSigned, floatPrecision                     = 4, 6, 4
	batchLength, batchNodes, batchBuffers, batchCompression = 4, 6, 8, 10
)

// The values of their enumerations.
const (
	schemaMessage, batchMessage            = 1, 3
	intKind, floatKind, textKind, boolKind = 2, 3, 5, 6
	doublePrecision                        = 2
)

const (
	// marker starts each message of a stream, and is followed by the length of its header.
	marker, endOfStream = "\xff\xff\xff\xff", marker + "\x00\x00\x00\x00"
	// knownSchemas is more than any task has tables.
	knownSchemas = 16
)

// decoder holds a batch for each schema that it has met, by the schema's bytes.
type decoder struct {
	stream  []byte
	batches map[string]*table.Batch
}

// decode returns the one batch of d.stream, which is good until the next call.
func (d *decoder) decode() (b *table.Batch, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			b, err = nil, fmt.Errorf("a malformed Arrow stream: %v", cause)
		}
	}()
	schema, _, rest := nextMessage(slices.Clip(d.stream), schemaMessage)
	if b = d.batches[string(schema.Bytes)]; b == nil {
		if b, err = emptyBatch(schema); err != nil {
			return nil, err
		}
		if d.batches == nil || len(d.batches) == knownSchemas {
			d.batches = map[string]*table.Batch{}
		}
		d.batches[string(schema.Bytes)] = b
	}
	record, body, rest := nextMessage(rest, batchMessage)
	if string(rest) != endOfStream {
		return nil, errors.New("an Arrow stream that does not end after its batch")
	}
	return b, fill(b, record, body)
}

// flat is a table of a flatbuffer.
type flat struct{ flatbuffers.Table }

func (f flat) at(place flatbuffers.VOffsetT) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(f.Offset(place))
}

func (f flat) union(place flatbuffers.VOffsetT) (member flat) {
	f.Union(&member.Table, f.at(place))
	return member
}

// vector returns the bytes of a vector or a string whose items have the given size.
func (f flat) vector(place flatbuffers.VOffsetT, size int) []byte {
	if f.at(place) == 0 {
		return nil
	}
	return slices.Clip(f.Bytes[f.Vector(f.at(place)):][:size*f.VectorLen(f.at(place))])
}

func (f flat) tables(place flatbuffers.VOffsetT) []flat {
	items := make([]flat, len(f.vector(place, 4))/4)
	for i := range items {
		items[i].Bytes, items[i].Pos = f.Bytes, f.Indirect(f.Vector(f.at(place))+flatbuffers.UOffsetT(4*i))
	}
	return items
}

func nextMessage(stream []byte, kind byte) (content flat, body, rest []byte) {
	size := binary.LittleEndian.Uint32(stream[len(marker):])
	header, rest := slices.Clip(stream[8:][:size]), stream[8:][size:]
	message := flat{flatbuffers.Table{Bytes: header, Pos: flatbuffers.GetUOffsetT(header)}}
	if string(stream[:len(marker)]) != marker || message.GetByteSlot(messageKind, 0) != kind {
		panic("it is not a schema and then a batch")
	}
	length := message.GetInt64Slot(messageBodyLength, 0)
	return message.union(messageContent), slices.Clip(rest[:length]), rest[length:]
}

func emptyBatch(schema flat) (*table.Batch, error) {
	var s table.Schema
	for _, pair := range schema.tables(schemaMetadata) {
		if string(pair.vector(metadataKey, 1)) == schemas.TableKey && s.Name == "" {
			s.Name = string(pair.vector(metadataValue, 1))
		}
	}
	if s.Name == "" || schema.GetInt16Slot(schemaEndianness, 0) != 0 {
		return nil, errors.New("an Arrow stream that names no table, or is big-endian")
	}
	room := len(schema.Bytes) // for names, which could otherwise all share one long string
	for _, field := range schema.tables(schemaFields) {
		f := table.Field{Name: string(field.vector(fieldName, 1))}
		known := field.at(fieldDictionary) == 0
		switch kind, detail := field.GetByteSlot(fieldKind, 0), field.union(fieldType); {
		case kind == floatKind && detail.GetInt16Slot(floatPrecision, 0) == doublePrecision:
			f.Type = table.Float
		case kind == intKind && detail.GetInt32Slot(intWidth, 0) == 64 && detail.GetBoolSlot(intSigned, false):
			f.Type = table.Int
		case kind == textKind:
			f.Type = table.Text
		case kind == boolKind:
			f.Type = table.Bool
		default:
			known = false
		}
		if room -= len(f.Name); !known || room < 0 {
			return nil, fmt.Errorf("column %.40q is of an unknown type", f.Name)
		}
		s.Fields = append(s.Fields, f)
	}
	return table.New(s), nil
}

// fill replaces the rows of b with those of a record.
func fill(b *table.Batch, record flat, body []byte) error {
	le := binary.LittleEndian
	rows := record.GetInt64Slot(batchLength, 0)
	// Both hold pairs of numbers: a column's rows and nulls, and a buffer's place and length.
	nodes, buffers := record.vector(batchNodes, 16), record.vector(batchBuffers, 16)
	if record.at(batchCompression) != 0 || len(nodes) != 16*len(b.Columns) || rows < 0 || rows > maxBatchBytes/8/int64(max(1, len(b.Columns))) {
		return errors.New("an Arrow batch that is compressed, too long, or not of its schema")
	}
	next := func() []byte {
		buffer := body[le.Uint64(buffers):][:le.Uint64(buffers[8:])]
		buffers = buffers[16:]
		return slices.Clip(buffer)
	}
	b.Clear()
	room := len(body) // for texts, as for names
	for i := range b.Columns {
		c, node, valid, values := &b.Columns[i], nodes[16*i:], next(), next()
		switch c.Type {
		case table.Float:
			c.Floats = append(c.Floats, arrow.Float64Traits.CastFromBytes(values)[:rows]...)
		case table.Int:
			c.Ints = append(c.Ints, arrow.Int64Traits.CastFromBytes(values)[:rows]...)
		case table.Bool:
			for row := range int(rows) {
				c.Bools = append(c.Bools, bit(values, row))
			}
		case table.Text:
			text := next()
			if room -= len(text); room < 0 {
				return errors.New("an Arrow batch with more text than bytes")
			}
			c.Texts = appendTexts(c.Texts, int(rows), values, text)
		}
		if int64(le.Uint64(node)) != rows {
			return fmt.Errorf("column %.40q is not as long as its batch", c.Name)
		}
		for row, nulls := 0, le.Uint64(node[8:]); nulls > 0 && row < int(rows); row++ {
			if !bit(valid, row) {
				c.SetEmpty(row)
			}
		}
	}
	return nil
}

func bit(bits []byte, i int) bool { return bits[i/8]>>(i%8)&1 != 0 }

// appendTexts makes one string of a run of equal cells, which most are.
func appendTexts(cells []string, rows int, offsets, text []byte) []string {
	cells, last := slices.Grow(cells, rows), ""
	for row := range rows {
		cell := text[binary.LittleEndian.Uint32(offsets[4*row:]):binary.LittleEndian.Uint32(offsets[4*row+4:])]
		if string(cell) != last {
			last = string(cell)
		}
		cells = append(cells, last)
	}
	return cells
}
