package format

// This file reads one MATLAB array: its flags, its shape, its name, and then what its class holds.

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"unicode/utf16"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/parallel"
)

// The classes of arrays. Those between classSparse and classLastNumber hold numbers.
const (
	classCell       = 1
	classStruct     = 2
	classObject     = 3
	classChar       = 4
	classSparse     = 5
	classLastNumber = 15
	// classOpaque is tables, strings, dates and other objects. It has no shape.
	classOpaque = 17
)

const (
	// The flags hold the class in their lowest byte.
	classMask   = 0xff
	complexFlag = 0x800
	// deepestCell is the most cells and structs around an array.
	deepestCell = 32
	mostAxes    = 64

	objectProblem = "an object, such as a table, a string or a datetime, which only MATLAB can read; " +
		"save a table with writetable(T, 'data.csv'), and convert others with double, cellstr or datenum"
)

func (r *matReader) array(e matElement, depth int) (a array, err error) {
	if e.kind != matMatrix || depth > deepestCell {
		return a, errors.New("a variable is no array, or is nested too deeply")
	}
	if err := parallel.Yield(r.ctx); err != nil {
		return a, err
	}
	if len(e.data) == 0 {
		return emptyArray, nil
	}
	data := e.data
	flagBytes, err := r.next(&data)
	if err != nil || len(flagBytes.data) < 4 {
		return a, errMATElement
	}
	flags := r.order.Uint32(flagBytes.data)
	var shape []int
	count := 0
	if flags&classMask != classOpaque {
		shape, count, err = r.shape(&data)
	}
	name, nameErr := r.next(&data)
	if err := cmp.Or(err, nameErr, r.keep(len(name.data))); err != nil {
		return a, err
	}
	switch class := flags & classMask; {
	case class == classSparse:
		a.problem = "sparse; save it as full(A)"
	case class > classLastNumber || class == classObject:
		a.problem = objectProblem
	case flags&complexFlag != 0:
		a.problem = "complex; save real(A), or its real and imaginary parts as x and y"
	case count == 0:
		a = emptyArray
	case class == classCell:
		a, err = r.cells(data, shape, count, depth)
	case class == classStruct:
		a, err = r.structs(data, shape, count, depth)
	case class == classChar:
		a, err = r.characters(data, shape[0], count)
	default:
		a, err = r.numberArray(data, shape, count)
	}
	a.name = cell.Text(name.data)
	return a, err
}

var emptyArray = array{shape: [3]int{0, 0, 1}, element: mixedElements}

// shape also returns the number of elements.
func (r *matReader) shape(data *[]byte) (shape []int, count int, err error) {
	const mostElements = 1 << 31
	e, err := r.next(data)
	if err != nil || len(e.data) < 2*4 || len(e.data) > 4*mostAxes {
		return nil, 0, errors.New("a variable has no shape")
	}
	count = 1
	for at := 0; at+4 <= len(e.data); at += 4 {
		length := int(r.order.Uint32(e.data[at:]))
		shape = append(shape, length)
		count = min(count*min(length, mostElements), mostElements) // So many never fit the data that follows.
	}
	return shape, count, nil
}

// numberArray goes by the type of its element, since MATLAB stores whole numbers of any class in the fewest bytes.
func (r *matReader) numberArray(data []byte, shape []int, count int) (array, error) {
	e, err := r.next(&data)
	t := r.numbers[e.kind]
	if err != nil || t == nil || len(e.data) != count*t.size || !hasCount(shape, count) {
		return array{}, errMATElement
	}
	return array{element: t, data: e.data}.withShape(shape, stridesOf(shape, t.size, true)), nil
}

// hasCount is false if count was cut off at its bound.
func hasCount(shape []int, count int) bool {
	for _, length := range shape {
		count /= length
	}
	return count == 1
}

// characters reads a text, or a list of texts that are the rows of a matrix.
func (r *matReader) characters(data []byte, rows, count int) (array, error) {
	const bytesPerCharacter = 16 // While it is decoded, and then as UTF-8
	e, err := r.next(&data)
	if err := cmp.Or(err, r.keep(bytesPerCharacter*len(e.data))); err != nil {
		return array{}, err
	}
	characters := r.decodeCharacters(e)
	if rows == 1 {
		return textArray([]byte(string(characters))), nil
	}
	if len(characters) != count {
		return array{problem: "text that is not understood; save it with cellstr"}, nil
	}
	if err := r.keep(rows * arrayBytes); err != nil {
		return array{}, err
	}
	texts := make([]array, rows)
	for i := range texts {
		var row []rune
		for at := i; at < count; at += rows {
			row = append(row, characters[at])
		}
		texts[i] = textArray([]byte(string(row)))
	}
	return cellArray(texts, []int{rows, 1}), nil
}

func (r *matReader) decodeCharacters(e matElement) (characters []rune) {
	size := 1
	switch t := r.numbers[e.kind]; {
	case e.kind == matUTF8:
		return bytes.Runes(e.data)
	case e.kind == matUTF16:
		size = 2
	case e.kind == matUTF32:
		size = 4
	case t != nil:
		size = t.size
	}
	unit := elementType{size: size, order: r.order}
	for at := 0; at+size <= len(e.data); at += size {
		next := rune(unit.bits(e.data[at:]))
		if last := len(characters) - 1; last >= 0 && utf16.IsSurrogate(characters[last]) {
			characters[last] = utf16.DecodeRune(characters[last], next)
		} else {
			characters = append(characters, next)
		}
	}
	return characters
}

// inner reads count times width arrays, and returns each one's run of count.
func (r *matReader) inner(data []byte, count, width, depth int) (runs [][]array, err error) {
	if count > len(data)/matTagSize/width {
		return nil, errMATElement
	}
	if err := r.keep((count + 1) * width * arrayBytes); err != nil {
		return nil, err
	}
	runs = slices.Collect(slices.Chunk(make([]array, count*width), count))
	for i := range count * width {
		e, err := r.next(&data)
		if err != nil {
			return nil, err
		}
		runs[i%width][i/width], err = r.array(e, depth+1)
		if err != nil {
			return nil, err
		}
	}
	return runs, nil
}

func (r *matReader) cells(data []byte, shape []int, count, depth int) (array, error) {
	runs, err := r.inner(data, count, 1, depth)
	if err != nil {
		return array{}, err
	}
	items := runs[0]
	isLikeFirst := func(a array) bool {
		return slices.EqualFunc(a.fields, items[0].fields, func(a, b array) bool { return a.name == b.name })
	}
	if len(items[0].fields) == 0 || slices.ContainsFunc(items, func(a array) bool { return !isLikeFirst(a) }) {
		return cellArray(items, shape), nil
	}
	// A cell array of structs is read as a struct array, as SciPy writes a list of dictionaries.
	if err := r.keep(count * len(items[0].fields) * arrayBytes); err != nil {
		return array{}, err
	}
	records := array{isRecords: true}
	for j, first := range items[0].fields {
		run := make([]array, count)
		for i := range run {
			run[i] = items[i].fields[j]
		}
		records.fields = append(records.fields, cellArray(run, shape))
		records.fields[j].name = first.name
	}
	return records, nil
}

// structs reads a struct array as a struct of cell arrays.
func (r *matReader) structs(data []byte, shape []int, count, depth int) (array, error) {
	lengthBytes, err := r.next(&data)
	names, namesErr := r.next(&data)
	if err != nil || namesErr != nil || len(lengthBytes.data) != 4 {
		return array{}, errMATElement
	}
	nameLength := int(r.order.Uint32(lengthBytes.data))
	if nameLength == 0 || len(names.data) < nameLength {
		return emptyArray, nil
	}
	runs, err := r.inner(data, count, len(names.data)/nameLength, depth)
	if err := cmp.Or(err, r.keep(len(names.data))); err != nil {
		return array{}, err
	}
	record := array{isRecords: count > 1}
	for j, run := range runs {
		field := run[0]
		if count > 1 {
			field = cellArray(run, shape)
		}
		name, _, _ := bytes.Cut(names.data[j*nameLength:][:nameLength], []byte{0})
		field.name = cell.Text(name)
		record.fields = append(record.fields, field)
	}
	return record, nil
}

// cellArray is a plain array if all items are scalars, and else a list.
func cellArray(items []array, shape []int) array {
	a := array{items: items}.withShape(shape, stridesOf(shape, 1, true))
	switch {
	case a.problem != "":
	case !slices.ContainsFunc(items, func(item array) bool { return !item.isScalar() }):
		a.element = mixedElements
	case !a.isVector():
		return array{problem: "a table of arrays; save a list with one for each subject, as C(:) is"}
	}
	return a
}
