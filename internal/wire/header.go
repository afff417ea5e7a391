package wire

import (
	"errors"

	flatbuffers "github.com/google/flatbuffers/go"
)

// The places of fields in the tables of Arrow's Message.fbs and Schema.fbs.
const (
	messageKind, messageContent                                         = 6, 8
	schemaFields, schemaMetadata                                        = 6, 8
	fieldName, fieldType, fieldDictionary, fieldChildren, fieldMetadata = 4, 8, 12, 14, 16
	batchCompression                                                    = 10
)

// The kinds of message, and the types of field, that a result may hold.
const (
	schemaMessage, batchMessage            = 1, 3
	intType, floatType, textType, boolType = 2, 3, 5, 6
)

// screenHeader refuses a message that is anything but a flat schema or a plain
// batch. Arrow allocates for whatever count a header claims and follows children
// to any depth, and neither failure can be recovered from. A place that lies
// outside the header panics here, which can.
func screenHeader(header []byte) error {
	message := flatbuffers.Table{Bytes: header, Pos: flatbuffers.GetUOffsetT(header)}
	var content flatbuffers.Table
	message.Union(&content, flatbuffers.UOffsetT(message.Offset(messageContent)))
	switch kind := message.GetByteSlot(messageKind, 0); {
	case kind == batchMessage && content.Offset(batchCompression) == 0:
		return nil
	case kind != schemaMessage || length(content, schemaMetadata) != 1:
		return errors.New("an Arrow message that is not a named schema or a plain batch")
	}
	names := 0
	for i := range length(content, schemaFields) {
		at := content.Vector(flatbuffers.UOffsetT(content.Offset(schemaFields))) + flatbuffers.UOffsetT(4*i)
		field := flatbuffers.Table{Bytes: header, Pos: content.Indirect(at)}
		kind := field.GetByteSlot(fieldType, 0)
		plain := kind == intType || kind == floatType || kind == textType || kind == boolType
		names += length(field, fieldName)
		if !plain || names > len(header) || field.Offset(fieldDictionary) != 0 || length(field, fieldChildren)+length(field, fieldMetadata) != 0 {
			return errors.New("an Arrow field that is not a plain column")
		}
	}
	return nil
}

// length returns that of a vector or a string, and 0 if there is none.
func length(t flatbuffers.Table, place flatbuffers.VOffsetT) int {
	if at := t.Offset(place); at != 0 {
		return t.VectorLen(flatbuffers.UOffsetT(at))
	}
	return 0
}
