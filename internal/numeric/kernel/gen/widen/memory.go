package main

import (
	"fmt"
	"go/ast"
	"go/types"
	"math/bits"
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sizes gives the layout of memory, which is the same on amd64 and arm64.
var sizes = types.SizesFor("gc", "amd64")

// place is a struct or an array in memory, or a pointer to one.
type place struct{ at operand.Mem }

// slice is a slice in registers. Its start has no index.
type slice struct {
	start  operand.Mem
	length integer    // In a Vector, it counts the elements of one lane.
	kind   types.Type // the type that it was loaded as, which a generic function does not know
}

// stackedScalar and stackedSlice are arguments that have not been loaded.
type (
	stackedScalar struct{ at operand.Mem }
	stackedSlice  struct {
		start, length operand.Mem
		kind          types.Type
	}
)

func (place) isValue()         {}
func (slice) isValue()         {}
func (stackedScalar) isValue() {}
func (stackedSlice) isValue()  {}

// field is where a field lies in its struct.
type field struct {
	owner  types.Type
	name   string
	offset int64
}

// scaledIndex is a register times the size of an element.
type scaledIndex struct {
	index reg.ID
	size  int
}

// read returns what lies at an address. A float is the same in all lanes.
func (c *compiler) read(at operand.Mem, t types.Type) value {
	switch t.Underlying().(type) {
	case *types.Struct, *types.Array:
		return place{at: at}
	case *types.Pointer:
		return place{at: operand.Mem{Base: c.word(at)}}
	case *types.Slice:
		return c.readSlice(stackedSlice{start: at, length: at.Offset(8), kind: t})
	}
	switch {
	case isKind(t, types.Float64):
		return c.broadcast(at)
	case isKind(t, types.Int32):
		n := c.GP64()
		c.MOVLQSX(at, n)
		return integer{reg: n}
	case isKind(t, types.Int):
		return integer{reg: c.word(at)}
	}
	c.refuse(c.current, fmt.Sprint("a value of type ", t))
	return nil
}

// word loads an int or a pointer into a new register.
func (c *compiler) word(at operand.Mem) reg.Register {
	r := c.GP64()
	c.MOVQ(at, r)
	return r
}

// readSlice loads a slice. The length of a Vector is rounded up to whole registers.
func (c *compiler) readSlice(header stackedSlice) slice {
	start := c.word(header.start)
	length := c.word(header.length)
	if isLanesType(header.kind, "Vector") {
		c.ADDQ(operand.I32(c.lanes-1), length)
		c.SHRQ(c.log2(c.lanes), length)
	}
	return slice{start: operand.Mem{Base: start}, length: integer{reg: length}, kind: header.kind}
}

// log2 returns the shift that multiplies by n, which must be a power of two.
func (c *compiler) log2(n int) operand.U8 {
	if bits.OnesCount(uint(n)) != 1 {
		c.refuse(c.current, fmt.Sprintf("an index into elements of %d bytes, which is not a power of two", n))
	}
	return operand.U8(bits.TrailingZeros(uint(n)))
}

// receiverOf returns the value on which a method is called, which may be an embedded field.
func (c *compiler) receiverOf(method *ast.SelectorExpr) value {
	path := c.info.Selections[method].Index()
	return c.follow(method.X, path[:len(path)-1])
}

// follow returns the value at the end of a path through fields, or nil if a record lacks it.
func (c *compiler) follow(e ast.Expr, path []int) value {
	v := c.expression(e)
	t := c.info.TypeOf(e)
	for _, index := range path {
		if fields, ok := v.(record); ok {
			name := t.Underlying().(*types.Struct).Field(index).Name()
			return fields[name]
		}
		var at operand.Mem
		at, t = c.fieldOf(v.(place), t, index)
		v = c.read(at, t)
	}
	return v
}

// fieldOf returns the address and the type of a field of a struct, and notes its offset.
func (c *compiler) fieldOf(owner place, t types.Type, index int) (operand.Mem, types.Type) {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	all := slices.Collect(t.Underlying().(*types.Struct).Fields())
	offset := sizes.Offsetsof(all)[index]
	c.fields = append(c.fields, field{owner: t, name: all[index].Name(), offset: offset})
	return owner.at.Offset(int(offset)), all[index].Type()
}

// elementOf returns the type of the elements of a slice or an array, and the bytes between them.
func (c *compiler) elementOf(container types.Type) (types.Type, int) {
	element := container.Underlying().(interface{ Elem() types.Type }).Elem()
	size := int(sizes.Sizeof(element))
	if isLanesType(container, "Vector") {
		size *= c.lanes
	}
	return element, size
}

// element returns container[index]. An element of a Vector stays in memory, where an instruction can read or write it.
func (c *compiler) element(container value, t types.Type, index integer) value {
	var start operand.Mem
	switch container := container.(type) {
	case slice:
		start, t = container.start, container.kind
	case place:
		start = container.at
	}
	element, size := c.elementOf(t)
	at := c.indexed(start, index, size)
	if isLanesType(t, "Vector") {
		return number{op: at}
	}
	return c.read(at, element)
}

// indexed returns the address of the element at an index, for elements of size bytes.
func (c *compiler) indexed(start operand.Mem, index integer, size int) operand.Mem {
	const largestScale = 8 // the most by which an address can multiply its index
	if index.reg == nil {
		return start.Offset(index.offset * size)
	}
	at := c.unindexed(start).Offset(index.offset * size)
	if size <= largestScale {
		return at.Idx(index.reg, uint8(size))
	}
	key := scaledIndex{index: index.reg.ID(), size: size}
	if c.scaled[key] == nil {
		c.scaled[key] = c.toNewRegister(integer{reg: index.reg})
		c.SHLQ(c.log2(size), c.scaled[key])
	}
	return at.Idx(c.scaled[key], 1)
}

// unindexed returns the same address without an index, which it adds to a copy of the base.
func (c *compiler) unindexed(at operand.Mem) operand.Mem {
	if at.Index == nil {
		return at
	}
	base := c.GP64()
	c.LEAQ(operand.Mem{Base: at.Base, Index: at.Index, Scale: at.Scale}, base)
	return operand.Mem{Base: base, Disp: at.Disp}
}

// subslice emits x[low:high].
func (c *compiler) subslice(e *ast.SliceExpr) slice {
	part, ok := c.expression(e.X).(slice)
	if !ok || e.Slice3 {
		c.refuse(e, "this slice expression")
	}
	if e.High != nil {
		part.length = c.integer(e.High)
	}
	if e.Low != nil {
		_, size := c.elementOf(part.kind)
		low := c.integer(e.Low)
		part.start = c.unindexed(c.indexed(part.start, low, size))
		part.length = c.subtract(part.length, low)
	}
	return part
}
