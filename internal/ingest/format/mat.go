package format

// This file reads the variables of a MAT-file of level 5, which MATLAB writes with -v6 and -v7, as MathWorks'
// "MAT-File Format" describes it. A file is a run of elements, each a type, a size and so many bytes.

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zlib"

	"github.com/fracdens/fracdens/internal/parallel"
)

// The types of elements that are not numbers.
const (
	matMatrix     = 14
	matCompressed = 15
	matUTF8       = 16
	matUTF16      = 17
	matUTF32      = 18
)

// matNumbers are the types of elements that hold numbers, without their byte order.
var matNumbers = map[uint32]elementType{
	1: {kind: 'i', size: 1}, 2: {kind: 'u', size: 1}, 3: {kind: 'i', size: 2}, 4: {kind: 'u', size: 2},
	5: {kind: 'i', size: 4}, 6: {kind: 'u', size: 4}, 12: {kind: 'i', size: 8}, 13: {kind: 'u', size: 8},
	7: {kind: 'f', size: 4}, 9: {kind: 'f', size: 8},
}

// matTagSize is that of an element's type and size. Elements also begin at multiples of it.
const matTagSize = 8

var errMATElement = errors.New("a variable ends too soon")

type matElement struct {
	kind uint32
	data []byte
}

type matReader struct {
	*heldFile
	order binary.ByteOrder
	// numbers is matNumbers in that order.
	numbers map[uint32]*elementType
	// inflater is used again for each compressed variable.
	inflater io.ReadCloser
}

func (u *Upload) readMATLAB(ctx context.Context, name string, src io.Reader) error {
	file := u.hold(ctx, "MATLAB file")
	defer file.close()
	content, err := file.readStored(src)
	if err != nil {
		return err
	}
	var variables []array
	err = parallel.Do(ctx, func(context.Context) (err error) {
		variables, err = newMATReader(file, content).variables(content[matlabHeaderSize:])
		return err
	})
	if err != nil {
		return file.blame(err)
	}
	return u.readArrays(ctx, file, Origin{File: name, Format: MATLAB}, variables)
}

func newMATReader(file *heldFile, header []byte) *matReader {
	r := &matReader{heldFile: file, order: binary.LittleEndian, numbers: map[uint32]*elementType{}}
	if header[matlabHeaderSize-1] == 'I' {
		r.order = binary.BigEndian
	}
	for kind, t := range matNumbers {
		t.order = r.order
		r.numbers[kind] = &t
	}
	return r
}

// variables leaves out the one with no name, in which MATLAB keeps the insides of objects.
func (r *matReader) variables(data []byte) (variables []array, err error) {
	for len(data) > 0 {
		e, err := r.next(&data)
		if err == nil && e.kind == matCompressed {
			e, err = r.inflate(e.data)
		}
		if err != nil {
			return nil, err
		}
		a, err := r.array(e, 0)
		if err != nil {
			return nil, err
		}
		if a.name != "" {
			variables = append(variables, a)
		}
		if err := r.keep(listGrowth * arrayBytes); err != nil {
			return nil, err
		}
	}
	return variables, nil
}

// next takes an element off the front of data. One of up to four bytes may have its size in its type's high half.
func (r *matReader) next(data *[]byte) (e matElement, err error) {
	rest := *data
	if len(rest) < matTagSize {
		return e, errMATElement
	}
	e.kind = r.order.Uint32(rest)
	start, size := matTagSize, int(r.order.Uint32(rest[4:]))
	if smallSize := int(e.kind >> 16); smallSize > 0 {
		e.kind &= 0xffff
		start, size, rest = 4, smallSize, rest[:matTagSize]
	}
	if size > len(rest)-start {
		return e, errMATElement
	}
	end := start + size
	e.data = rest[start:end:end]
	if e.kind != matCompressed {
		end += -end & (matTagSize - 1)
	}
	*data = (*data)[min(end, len(*data)):]
	return e, nil
}

func (r *matReader) inflate(packed []byte) (e matElement, err error) {
	if r.inflater == nil {
		r.inflater, err = zlib.NewReader(bytes.NewReader(packed))
	} else {
		err = r.inflater.(zlib.Resetter).Reset(bytes.NewReader(packed), nil)
	}
	if err != nil {
		return e, err
	}
	plain, err := r.readUnpacked(yielding{r.ctx, r.inflater})
	if err != nil {
		return e, err
	}
	return r.next(&plain)
}
