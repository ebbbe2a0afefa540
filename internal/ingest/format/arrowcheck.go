package format

// This file checks the metadata of an Arrow file before the library sees it. The library makes lists as long as the
// metadata claims and follows its fields to any depth, and neither a failed allocation nor a full stack can be
// recovered from. The metadata is in FlatBuffers, as Arrow's Message.fbs, Schema.fbs and File.fbs define it.
//
// An offset beyond the metadata makes these functions panic, so they run under heldFile.guard.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
)

// The slots of the tables' fields, which are their places in the definitions.
const (
	messageType, messageHeader, messageBodyLength, messageMetadata    = 1, 2, 3, 4
	footerSchema, footerDictionaries, footerBatches, footerMetadata   = 1, 2, 3, 4
	schemaFields, schemaMetadata                                      = 1, 2
	fieldName, fieldTypeType, fieldType, fieldChildren, fieldMetadata = 0, 2, 3, 5, 6
	batchLength, batchNodes, batchBuffers, batchVariadicCounts        = 0, 1, 2, 4
	dictionaryData                                                    = 1
	entryKey, entryValue                                              = 0, 1
	// typeList holds a union's type ids, and a timestamp's zone.
	typeList = 1
)

// The kinds of message, and the two types that have a typeList.
const (
	schemaMessage, dictionaryMessage, batchMessage = 1, 2, 3
	timestampType, unionType                       = 10, 14
)

const (
	// arrowFieldBytes is the memory of a field, with its arrays in one batch.
	arrowFieldBytes = 2048
	// arrowGrowth is the most memory that a byte of honest metadata stands for.
	arrowGrowth  = 256
	deepestField = 32
	// blockSize is that of a footer's entry: an offset, and the lengths of the metadata and the body.
	blockSize = 24
)

var errArrowClaims = errors.New("its metadata claims more than the file holds")

// flatTable is a table of a FlatBuffer. The zero value is one that is absent.
type flatTable struct{ flatbuffers.Table }

func flatRoot(data []byte) flatTable {
	return flatTable{flatbuffers.Table{Bytes: slices.Clip(data), Pos: flatbuffers.GetUOffsetT(data)}}
}

func vtableOffset(slot int) flatbuffers.VOffsetT {
	return flatbuffers.VOffsetT((flatbuffers.VtableMetadataFields + slot) * flatbuffers.SizeVOffsetT)
}

// offset is 0 for a field that is absent.
func (t flatTable) offset(slot int) flatbuffers.UOffsetT {
	if t.Bytes == nil {
		return 0
	}
	return flatbuffers.UOffsetT(t.Offset(vtableOffset(slot)))
}

func (t flatTable) tableAt(at flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(at)}}
}

func (t flatTable) table(slot int) flatTable {
	if t.offset(slot) == 0 {
		return flatTable{}
	}
	return t.tableAt(t.Pos + t.offset(slot))
}

// length is that of a list or a string.
func (t flatTable) length(slot int) int {
	if t.offset(slot) == 0 {
		return 0
	}
	return t.VectorLen(t.offset(slot))
}

// at is the place of element i of a list whose elements have the size.
func (t flatTable) at(slot, i, size int) flatbuffers.UOffsetT {
	return t.Vector(t.offset(slot)) + flatbuffers.UOffsetT(i*size)
}

func (t flatTable) item(slot, i int) flatTable {
	return t.tableAt(t.at(slot, i, flatbuffers.SizeUOffsetT))
}

// arrowChecker adds up the memory that one message or footer claims.
type arrowChecker struct {
	file *heldFile
	// claimed may not pass allowed. mostClaimed is reserved.
	claimed, allowed, mostClaimed int
	// rows counts those of all batches.
	rows int64
}

// checkArrow also returns the number of rows.
func checkArrow(file *heldFile, content []byte) (rows int64, err error) {
	c := &arrowChecker{file: file}
	if hasPrefix(content, arrowFileMark) {
		err = c.checkFile(content)
	} else {
		err = c.checkStream(content)
	}
	return c.rows, err
}

func (c *arrowChecker) checkStream(content []byte) error {
	for len(content) > 0 {
		metadata, rest := cutArrowMessage(content)
		if len(metadata) == 0 { // The mark of the end
			return nil
		}
		message := flatRoot(metadata)
		if err := c.checkMessage(message); err != nil {
			return err
		}
		body := message.GetInt64Slot(vtableOffset(messageBodyLength), 0)
		if body < 0 || body > int64(len(rest)) {
			return errArrowClaims
		}
		content = rest[body:]
	}
	return nil
}

// cutArrowMessage also knows the messages before Arrow 0.15, which have no mark.
func cutArrowMessage(data []byte) (metadata, rest []byte) {
	if hasPrefix(data, arrowMessageMark) {
		data = data[len(arrowMessageMark):]
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end:len(data)], data[end:]
}

func (c *arrowChecker) checkFile(content []byte) error {
	end := len(content) - len(arrowFileMark) - 4
	if !bytes.HasSuffix(content, []byte(arrowFileMark)) {
		return errors.New("it has no footer")
	}
	footer := flatRoot(content[end-int(binary.LittleEndian.Uint32(content[end:])) : end])
	if err := c.begin(footer); err != nil {
		return err
	}
	c.checkEntries(footer, footerMetadata)
	c.checkSchema(footer.table(footerSchema))
	if err := c.end(true); err != nil {
		return err
	}
	for slot, kind := range map[int]byte{footerDictionaries: dictionaryMessage, footerBatches: batchMessage} {
		for i := range footer.length(slot) {
			block := footer.at(slot, i, blockSize)
			start, length := footer.GetInt64(block), footer.GetInt32(block+flatbuffers.SizeInt64)
			stored := content[start:][:length:length]
			if binary.LittleEndian.Uint32(stored) == 0 {
				return errArrowClaims
			}
			message := flatRoot(bytes.TrimPrefix(stored, []byte(arrowMessageMark))[4:])
			if message.GetByteSlot(vtableOffset(messageType), 0) != kind {
				return errors.New("its footer lists a message of the wrong kind")
			}
			if err := c.checkMessage(message); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *arrowChecker) begin(root flatTable) error {
	c.claimed, c.allowed = 0, arrowGrowth*len(root.Bytes)
	return c.file.unpack(int64(len(root.Bytes))) // A footer may list one message many times.
}

// end reserves what was claimed. A schema's memory is kept, and that of a batch serves the next.
func (c *arrowChecker) end(isKept bool) error {
	switch {
	case c.claimed > c.allowed:
		return errArrowClaims
	case isKept:
		return c.file.keep(c.claimed)
	}
	more := max(c.claimed-c.mostClaimed, 0)
	c.mostClaimed += more
	return c.file.keep(more)
}

// claim reports whether the metadata is still within what it is allowed.
func (c *arrowChecker) claim(bytes int) bool {
	c.claimed += bytes
	return c.claimed <= c.allowed
}

func (c *arrowChecker) checkMessage(message flatTable) error {
	if err := c.begin(message); err != nil {
		return err
	}
	c.checkEntries(message, messageMetadata)
	header := message.table(messageHeader)
	kind := message.GetByteSlot(vtableOffset(messageType), 0)
	switch kind {
	case schemaMessage:
		c.checkSchema(header)
	case dictionaryMessage:
		c.checkBatch(header.table(dictionaryData))
	case batchMessage:
		c.checkBatch(header)
		c.rows += header.GetInt64Slot(vtableOffset(batchLength), 0)
	}
	return c.end(kind == schemaMessage)
}

// checkBatch looks at the counts of the buffers that hold long strings.
func (c *arrowChecker) checkBatch(batch flatTable) {
	c.claim(entryBytes * batch.length(batchBuffers))
	for i := 0; i < batch.length(batchVariadicCounts) && c.claim(floatBytes); i++ {
		count := batch.GetInt64(batch.at(batchVariadicCounts, i, flatbuffers.SizeInt64))
		if count < 0 || count > int64(batch.length(batchBuffers)) {
			c.claim(c.allowed)
		}
	}
}

func (c *arrowChecker) checkEntries(t flatTable, slot int) {
	for i := 0; i < t.length(slot) && c.claim(entryBytes); i++ {
		entry := t.item(slot, i)
		c.claim(2 * (entry.length(entryKey) + entry.length(entryValue)))
	}
}

func (c *arrowChecker) checkSchema(schema flatTable) {
	c.checkEntries(schema, schemaMetadata)
	c.checkFields(schema, schemaFields, 0)
}

func (c *arrowChecker) checkFields(parent flatTable, slot, depth int) {
	if depth > deepestField {
		c.claim(c.allowed)
	}
	for i := 0; i < parent.length(slot) && c.claim(arrowFieldBytes); i++ {
		field := parent.item(slot, i)
		c.claim(field.length(fieldName))
		if kind := field.GetByteSlot(vtableOffset(fieldTypeType), 0); kind == timestampType || kind == unionType {
			c.claim(floatBytes * field.table(fieldType).length(typeList))
		}
		c.checkEntries(field, fieldMetadata)
		c.checkFields(field, fieldChildren, depth+1)
	}
}
