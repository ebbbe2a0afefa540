package format

// This file reads NumPy's .npy and .npz, as the documentation of numpy.lib.format describes them.

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	numPyEnding = ".npy"
	// numPyHeaderGrowth is the most memory that a byte of a header takes once it is parsed.
	numPyHeaderGrowth = 64
	pickleProblem     = "of Python objects, which are pickled and are not read; save plain numbers with " +
		`numpy.save("data.npy", a.astype(float)), or tracks of several lengths with numpy.savez("data.npz", *tracks)`
)

func (u *Upload) readNumPy(ctx context.Context, name string, src io.Reader) error {
	file := u.hold(ctx, "NumPy file")
	defer file.close()
	a, err := file.readNumPyArray(src)
	if err != nil {
		return err
	}
	return u.readArrays(ctx, file, Origin{File: name, Format: NumPy}, []array{a})
}

// numPyMembers returns the arrays of an .npz, or nil for any other zip. That may be a folder with an .npy for each
// subject, so either NumPy must have written it, which leaves the members undated, or one must be called the times.
func (u *Upload) numPyMembers(archive *zip.Reader) (members []*zip.File) {
	const firstZipYear = 1980
	areUndated, hasTimes := true, false
	for _, member := range archive.File {
		name := memberName(member)
		if isLitter(name) {
			continue
		}
		if path.Ext(name) != numPyEnding || members != nil && path.Dir(name) != path.Dir(memberName(members[0])) {
			return nil
		}
		members = append(members, member)
		areUndated = areUndated && member.Modified.Year() <= firstZipYear && path.Dir(name) == "."
		hasTimes = hasTimes || naming{u.options}.isTime(&array{name: arrayName(member)})
	}
	if !areUndated && !hasTimes {
		return nil
	}
	return members
}

func arrayName(member *zip.File) string {
	return strings.TrimSuffix(path.Base(memberName(member)), numPyEnding)
}

func (u *Upload) readNumPyArchive(ctx context.Context, name string, members []*zip.File) error {
	file := u.hold(ctx, "NumPy file")
	defer file.close()
	var arrays []array
	for _, member := range members {
		err := u.unpackMember(ctx, member, func(content io.Reader) error {
			a, err := file.readNumPyArray(content)
			a.name = arrayName(member)
			arrays = append(arrays, a)
			return cmp.Or(err, file.keep(listGrowth*arrayBytes))
		})
		if err != nil {
			return err
		}
	}
	return u.readArrays(ctx, file, Origin{File: name, Format: NumPy}, arrays)
}

func (f *heldFile) readNumPyArray(src io.Reader) (a array, err error) {
	content, err := f.readStored(src)
	if err != nil {
		return a, err
	}
	err = parallel.Do(f.ctx, func(context.Context) error {
		header, data, err := cutNumPyHeader(content)
		if err != nil {
			return err
		}
		if err := f.keep(numPyHeaderGrowth * len(header)); err != nil {
			return err
		}
		a, err = parseNumPy(header, data)
		return err
	})
	return a, f.blame(err)
}

// cutNumPyHeader knows version 1, whose header's length has two bytes, and the later ones, where it has four.
func cutNumPyHeader(content []byte) (header, data []byte, err error) {
	const lengthAt, longestHeader = len(numPyMark) + 2, 1 << 20
	if !hasPrefix(content, numPyMark) || len(content) < lengthAt+4 {
		return nil, nil, errors.New("an array has no header")
	}
	length, rest := int(binary.LittleEndian.Uint32(content[lengthAt:])), content[lengthAt+4:]
	if version := content[len(numPyMark)]; version == 1 {
		length, rest = int(binary.LittleEndian.Uint16(content[lengthAt:])), content[lengthAt+2:]
	}
	if length > min(len(rest), longestHeader) {
		return nil, nil, errors.New("its header is too long")
	}
	return rest[:length], rest[length:], nil
}

func parseNumPy(header, data []byte) (array, error) {
	dictionary, err := parsePython(header)
	if err != nil {
		return array{}, err
	}
	shape, count, err := numPyShape(dictionary.member("shape"))
	if err != nil {
		return array{}, err
	}
	record, err := numPyTypeOf(dictionary.member("descr"))
	if err != nil {
		return array{}, err
	}
	if record.isPickled {
		return array{problem: pickleProblem}, nil
	}
	if record.size > 0 && count > len(data)/record.size {
		return array{}, fmt.Errorf("it has %d bytes for %d elements of %d", len(data), count, record.size)
	}
	if len(data) > count*record.size && hasPrefix(data[count*record.size:], numPyMark) {
		return array{problem: "followed by others in one file; save them together with numpy.savez"}, nil
	}
	strides := stridesOf(shape, record.size, dictionary.member("fortran_order").text == "True")
	return record.view(data, shape, strides), nil
}

// numPyShape also returns the number of elements.
func numPyShape(tuple pythonValue) (shape []int, count int, err error) {
	const mostElements = 1 << 40
	if !tuple.isList || len(tuple.items) > mostAxes {
		return nil, 0, errors.New("its header has no shape")
	}
	count, bound := 1, 1
	for _, item := range tuple.items {
		length, err := strconv.Atoi(strings.TrimSuffix(item.text, "L")) // Python 2 marks long integers.
		if err != nil || length < 0 || length > mostElements/bound {
			return nil, 0, errors.New("its shape is not possible")
		}
		shape = append(shape, length)
		count *= length
		bound *= max(length, 1)
	}
	return shape, count, nil
}

// stridesOf has the first index change fastest in Fortran's order, and the last in C's.
func stridesOf(shape []int, elementSize int, isFortran bool) []int {
	strides := make([]int, len(shape))
	for k := range shape {
		axis := len(shape) - 1 - k
		if isFortran {
			axis = k
		}
		strides[axis] = elementSize
		elementSize *= shape[axis]
	}
	return strides
}

// withShape fits any number of axes into an array's three, by dropping those of length 1.
func (a array) withShape(shape, strides []int) array {
	a.shape = [3]int{1, 1, 1}
	for axis := len(shape) - 1; axis >= 0 && len(shape) > len(a.shape); axis-- {
		if shape[axis] == 1 {
			shape = slices.Delete(slices.Clone(shape), axis, axis+1)
			strides = slices.Delete(slices.Clone(strides), axis, axis+1)
		}
	}
	if len(shape) > len(a.shape) {
		return array{problem: fmt.Sprintf("of %d dimensions; save subjects × times × coordinates", len(shape))}
	}
	copy(a.shape[:], shape)
	copy(a.strides[:], strides)
	return a
}
