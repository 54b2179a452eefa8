package arrays

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
)

// These follow MathWorks' "MAT-File Format", Level 5.
const (
	miINT8   = 1
	miUINT8  = 2
	miINT32  = 5
	miUINT32 = 6
	miDOUBLE = 9
	miMATRIX = 14

	doubleClass = 6
	uint8Class  = 9
	logicalFlag = 0x200
	complexFlag = 0x800

	tagSize     = 8
	maxMATBytes = 1<<31 - 1<<10 // MATLAB's limit on a variable, less room for its header
)

// matForms has, for each element, its array's flags, the type of its numbers, and how many make a value.
var matForms = [...]struct {
	flags uint64
	kind  uint32
	parts int
}{
	Bit:           {flags: uint8Class | logicalFlag, kind: miUINT8, parts: 1},
	LLR:           {flags: doubleClass, kind: miDOUBLE, parts: 1},
	ComplexNumber: {flags: doubleClass | complexFlag, kind: miDOUBLE, parts: 2},
}

// matWriter holds the whole array until Finish, since a MAT file has its first axis fastest.
type matWriter struct {
	out    *bufio.Writer
	layout Layout
	axes   arrayfile.Axes // of the held values, in the file's order
	held   []byte         // as a .npy file has them
}

func newMAT(w io.Writer, layout Layout) (Writer, error) {
	axes := make(arrayfile.Axes, len(layout.Dimensions))
	stride := 1
	for i, dimension := range slices.Backward(layout.Dimensions) {
		axes[i] = arrayfile.Axis{Length: dimension.Length, Stride: stride}
		stride *= dimension.Length
	}
	if axes.Len() > maxMATBytes/layout.Element.size() {
		return nil, fmt.Errorf("the %s would take over 2 GiB, which is the limit of a MAT file; name a .npy or .csv file", layout.Name)
	}
	m := &matWriter{out: bufio.NewWriter(w), layout: layout, axes: slices.Clone(axes)}
	for i, dimension := range layout.MATOrder {
		m.axes[i] = axes[dimension]
	}
	return m, nil
}

func (m *matWriter) Append(numbers []float64) error {
	m.held = m.layout.Element.appendBinary(m.held, numbers)
	return nil
}

func (m *matWriter) Finish() error {
	form := matForms[m.layout.Element]
	description := m.description()
	partSize := len(m.held) / form.parts
	paddedPart := tagSize + partSize + len(padding(partSize))

	m.write(m.fileHeader())
	m.write(tag(miMATRIX, len(description)+form.parts*paddedPart))
	m.write(description)

	firstFastest := slices.Clone(m.axes)
	slices.Reverse(firstFastest)
	numberSize := m.layout.Element.size() / form.parts
	for part := range form.parts {
		m.write(tag(form.kind, partSize))
		for i := range m.axes.Len() {
			number := firstFastest.Place(i)*form.parts + part
			m.write(m.held[number*numberSize:][:numberSize])
		}
		m.write(padding(partSize))
	}
	return m.out.Flush()
}

// fileHeader returns the start of the file. Its text marks the file as one of ours.
func (m *matWriter) fileHeader() []byte {
	const (
		textSize        = 116
		noSubsystem     = "\x00\x00\x00\x00\x00\x00\x00\x00"
		versionAndOrder = "\x00\x01IM"
	)
	text := "MATLAB 5.0 MAT-file, onebit " + m.layout.Name
	return fmt.Appendf(nil, "%-*s%s", textSize, text, noSubsystem+versionAndOrder)
}

// description returns the elements that come before the array's numbers: its flags, its shape and its name.
func (m *matWriter) description() []byte {
	flags := binary.LittleEndian.AppendUint64(nil, matForms[m.layout.Element].flags)
	var shape []byte
	for _, axis := range m.axes {
		shape = binary.LittleEndian.AppendUint32(shape, uint32(axis.Length))
	}
	return slices.Concat(element(miUINT32, flags), element(miINT32, shape), element(miINT8, []byte(m.layout.Name)))
}

// write leaves any error for Flush to report.
func (m *matWriter) write(data []byte) { _, _ = m.out.Write(data) }

// element returns data with its tag and its padding.
func element(kind uint32, data []byte) []byte {
	return slices.Concat(tag(kind, len(data)), data, padding(len(data)))
}

func tag(kind uint32, size int) []byte {
	data := binary.LittleEndian.AppendUint32(nil, kind)
	return binary.LittleEndian.AppendUint32(data, uint32(size))
}

// padding returns the zeros that follow data of the given size.
func padding(size int) []byte { return make([]byte, (tagSize-size%tagSize)%tagSize) }
