//nolint:exhaustive // Each switch here handles one group of actions, or of operands.
package emulator

import (
	"bytes"
	"log"
	"math"
	"unsafe"
)

// action is what an instruction does. The machine tells the groups of actions apart by their order.
type action int

const (
	// These steer, or work on general registers and masks.
	nothing action = iota
	leave
	jump
	moveWord
	moveByte
	moveInt32
	loadAddress
	addWords
	subtractWords
	multiplyWords
	andWords
	shiftWordLeft
	shiftWordRight
	shiftWordSigned
	compareWords
	testBytes
	andMasks

	// These work on vectors, and take no mask.
	zeroUpper
	move
	moveFloat
	toFloat32
	insertHalf
	extractHalf
	less
	blendSigned

	// These work lane by lane, and may take a mask.
	blendMasked
	and
	andNot
	or
	xor
	addBits
	subtractBits
	shiftLeft
	shiftRight
	least
	greatest
	add
	subtract
	multiply
	divide
	root
	addProduct
	subtractProduct
	multiplyThenAdd
)

// outcome is a set of the ways in which a comparison can end.
type outcome uint8

const (
	below outcome = 1 << iota
	equal
	above
)

// form describes a mnemonic.
type form struct {
	action action
	arity  int     // its operands, without a mask or a label
	lane   int     // the bytes in a lane
	reads  int     // the bytes of its operand in memory or of its first, if that is less than a whole register
	when   outcome // of a jump
}

func (f form) maskable() bool { return f.action >= blendMasked }

// forms has the instructions that the emulator knows. Each is exact, so any processor gives the same bits.
// An approximation, such as VRCP14PD, would have no equal in AVX2.
var forms = func() map[string]form {
	all := map[string]form{
		"RET":        {action: leave},
		"JMP":        {action: jump},
		"JL":         {action: jump, when: below},
		"JLE":        {action: jump, when: below | equal},
		"JZ":         {action: jump, when: equal},
		"JNE":        {action: jump, when: below | above},
		"JGE":        {action: jump, when: equal | above},
		"JG":         {action: jump, when: above},
		"PREFETCHT0": {action: nothing, arity: 1},
		"PREFETCHT1": {action: nothing, arity: 1},
		"KANDW":      {action: andMasks, arity: 3},

		"VZEROUPPER":      {action: zeroUpper},
		"VMOVUPD":         {action: move, arity: 2},
		"VBROADCASTSS":    {action: move, arity: 2, reads: 4},
		"VBROADCASTSD":    {action: move, arity: 2, reads: 8},
		"VBROADCASTF64X4": {action: move, arity: 2, reads: 32},
		"VMOVSD":          {action: moveFloat, arity: 2, reads: 8},
		"VCVTSD2SS":       {action: toFloat32, arity: 3, reads: 8},
		"VINSERTF64X4":    {action: insertHalf, arity: 4, reads: 32},
		"VEXTRACTF64X4":   {action: extractHalf, arity: 3, reads: 32},
	}
	for mnemonic, a := range map[string]action{
		"MOVQ": moveWord, "MOVB": moveByte, "MOVLQSX": moveInt32, "LEAQ": loadAddress,
		"ADDQ": addWords, "SUBQ": subtractWords, "IMULQ": multiplyWords, "ANDQ": andWords,
		"SHLQ": shiftWordLeft, "SHRQ": shiftWordRight, "SARQ": shiftWordSigned, "CMPQ": compareWords, "TESTB": testBytes,
	} {
		all[mnemonic] = form{action: a, arity: 2}
	}
	both := func(stem, forEight, forFour string, a action, arity int) {
		all[stem+forEight] = form{action: a, arity: arity, lane: 8}
		all[stem+forFour] = form{action: a, arity: arity, lane: 4}
	}
	for stem, a := range map[string]action{"VPADD": addBits, "VPSUB": subtractBits, "VPSLL": shiftLeft, "VPSRL": shiftRight} {
		both(stem, "Q", "D", a, 3)
	}
	for stem, a := range map[string]action{
		"VADD": add, "VSUB": subtract, "VMUL": multiply, "VDIV": divide, "VMIN": least, "VMAX": greatest,
		"VFMADD231": addProduct, "VFNMADD231": subtractProduct, "VFMADD213": multiplyThenAdd,
		"VAND": and, "VANDN": andNot, "VOR": or, "VXOR": xor, "VBLENDM": blendMasked,
	} {
		both(stem, "PD", "PS", a, 3)
	}
	both("VSQRT", "PD", "PS", root, 2)
	both("VCMP", "PD", "PS", less, 4)
	both("VBLENDV", "PD", "PS", blendSigned, 4)
	return all
}()

// vector is a register of AVX-512.
type vector [64]byte

// lanesOf returns a vector as values of one type.
func lanesOf[T any](v *vector) []T {
	var lane T
	return unsafe.Slice((*T)(unsafe.Pointer(v)), unsafe.Sizeof(*v)/unsafe.Sizeof(lane))
}

func pointer(address uint64) unsafe.Pointer { return unsafe.Add(nil, address) }

func memory(address uint64, size int) []byte { return unsafe.Slice((*byte)(pointer(address)), size) }

type registers struct {
	words   [alwaysZero + 1]uint64
	origins [alwaysZero + 1]uint64 // of a pointer, its value as it was loaded
	vectors [32]vector
	masks   [8]uint16
	flags   outcome // 0 after an instruction whose flags the emulator does not model
}

// dirty is what a kernel finds in the registers, so that one which reads them too early goes wrong.
var dirty = func() (r registers) {
	for i := range r.vectors {
		r.vectors[i] = vector(bytes.Repeat([]byte{0x41 + byte(i)}, len(vector{})))
	}
	for i := range framePointer {
		r.words[i] = 0x5555 << 48
	}
	for i := range r.masks {
		r.masks[i] = 0x5555
	}
	return r
}()

type machine struct {
	registers
	steps        int     // the instructions in the last run
	wide, narrow journal // of a kernel's two forms
	x, y, result vector  // the operands of the current instruction
}

// endless is a number of instructions that no call reaches unless a loop is wrong.
const endless = 50_000_000

// run interprets a function, and lists its stores.
func (m *machine) run(f *function, arguments uint64, stores *journal) {
	m.registers = dirty
	m.words[framePointer] = arguments
	*stores = (*stores)[:0]
	next := 0
	for m.steps = 0; m.steps < endless; m.steps++ {
		in := &f.code[next]
		next++
		if !in.hasRun {
			in.hasRun = true
			f.fresh = append(f.fresh, in.line)
		}
		switch {
		case in.action == nothing:
		case in.action == leave:
			for i := range *stores {
				s := &(*stores)[i]
				copy(s.last[:], s.memory())
			}
			return
		case in.action == jump:
			if in.when != 0 && m.flags == 0 {
				log.Fatalf("line %d: %s jumps on flags that the emulator does not model", in.line, f.name)
			}
			if in.when == 0 || in.when&m.flags != 0 {
				next = in.target
			}
		case in.action < zeroUpper:
			m.onWords(f, in)
		default:
			m.onVectors(in, stores)
		}
	}
	log.Fatalf("%s does not return", f.name)
}

func (m *machine) address(o *operand) uint64 {
	at := m.words[o.register] + m.words[o.index]*o.scale + o.value
	if o.doubled {
		at += at - m.origins[o.register]
	}
	return at
}

func (m *machine) word(o *operand) uint64 {
	switch o.kind {
	case inGeneral:
		return m.words[o.register]
	case inMemory:
		return *(*uint64)(pointer(m.address(o)))
	default:
		return o.value
	}
}

func compare(x, y uint64) outcome {
	switch {
	case int64(x) < int64(y):
		return below
	case x == y:
		return equal
	}
	return above
}

// onWords runs an instruction on general registers or on masks.
func (m *machine) onWords(f *function, in *instruction) {
	from, to := &in.operands[0], &in.operands[1]
	if in.action == andMasks {
		m.masks[in.operands[2].register] = m.masks[from.register] & m.masks[to.register]
		return
	}
	if in.action == compareWords {
		m.flags = compare(m.word(from), m.word(to))
		return
	}
	result := &m.words[to.register]
	switch in.action {
	case moveWord:
		*result = m.word(from)
		m.origins[to.register] = *result
		if from.kind == inGeneral {
			m.origins[to.register] = m.origins[from.register]
		}
	case moveByte:
		*result = *result&^0xff | uint64(*(*byte)(pointer(m.address(from))))
	case moveInt32:
		*result = uint64(*(*int32)(pointer(m.address(from))))
	case loadAddress:
		*result = m.address(from)
		m.origins[to.register] = m.origins[from.register]
	case testBytes:
		m.flags = compare(uint64(int8(*result&m.word(from))), 0)
	case addWords:
		m.flags = compare(*result, -m.word(from))
		*result += m.word(from)
	case subtractWords:
		m.flags = compare(*result, m.word(from))
		*result -= m.word(from)
	case multiplyWords:
		*result *= m.word(from)
	case andWords:
		*result &= m.word(from)
	case shiftWordLeft:
		*result <<= m.word(from) % 64
	case shiftWordSigned:
		*result = uint64(int64(*result) >> (m.word(from) % 64))
	default:
		*result >>= m.word(from) % 64
		if f.stretched { // gen/widen uses SHRQ only to count the elements of a Vector.
			*result = (*result + 1) / 2
		}
	}
	if in.action >= multiplyWords && in.action <= shiftWordSigned {
		m.flags = 0
	}
}

// read returns an operand, repeated until it fills a vector. It may use the spare vector for that.
func (m *machine) read(o *operand, spare *vector) *vector {
	switch {
	case o.kind == inVector && o.size == len(vector{}):
		return &m.vectors[o.register]
	case o.kind == inVector:
		*spare = m.vectors[o.register]
	case o.kind == inMemory:
		copy(spare[:], memory(m.address(o), o.size))
	default:
		return spare
	}
	for n := o.size; n < len(spare); n *= 2 {
		copy(spare[n:], spare[:n])
	}
	return spare
}

// onVectors runs an instruction on vectors. Most set their last operand to x op y, where y comes first.
func (m *machine) onVectors(in *instruction, stores *journal) {
	if in.action == zeroUpper {
		for i := range 16 {
			clear(m.vectors[i][16:])
		}
		return
	}
	last := len(in.operands) - 1
	to := &in.operands[last]
	x := m.read(&in.operands[last-1], &m.x)
	y := x
	if last > 1 {
		y = m.read(&in.operands[last-2], &m.y)
	}
	result := &m.result
	const half = len(vector{}) / 2
	switch in.action {
	case move:
		result = x
	case moveFloat:
		*result = vector{}
		copy(result[:8], x[:])
	case toFloat32:
		*result = *x
		lanesOf[float32](result)[0] = float32(lanesOf[float64](y)[0])
	case insertHalf:
		*result = *x
		copy(result[int(in.operands[0].value%2)*half:], y[:half])
	case extractHalf:
		copy(result[:half], x[int(in.operands[0].value%2)*half:])
	case blendMasked:
		*result = *y
	case blendSigned:
		signs := &m.vectors[in.operands[0].register]
		*result = *x
		for at := 0; at < len(result); at += in.lane {
			if int8(signs[at+in.lane-1]) < 0 {
				copy(result[at:at+in.lane], y[at:])
			}
		}
	default:
		old := &m.vectors[to.register]
		if in.lane == 8 {
			eachLane[float64, uint64](in, result, x, y, old)
		} else {
			eachLane[float32, uint32](in, result, x, y, old)
		}
	}

	if in.mask != 0 {
		kept := &m.vectors[to.register]
		if in.action == blendMasked {
			kept = x
		}
		for lane := range len(result) / in.lane {
			if m.masks[in.mask]>>lane&1 == 0 {
				copy(result[lane*in.lane:][:in.lane], kept[lane*in.lane:])
			}
		}
	}

	switch to.kind {
	case inMemory:
		*stores = append(*stores, store{line: in.line, at: m.address(to), size: to.size})
		s := &(*stores)[len(*stores)-1]
		copy(s.old[:], s.memory())
		copy(s.memory(), result[:])
	case inMask:
		m.masks[to.register] = 0
		for lane := range in.operands[last-1].size / in.lane {
			m.masks[to.register] |= uint16(result[lane*in.lane]&1) << lane
		}
	default:
		m.vectors[to.register] = *result
		if to.size < len(result) {
			clear(m.vectors[to.register][to.size:])
		}
	}
}

// eachLane does the arithmetic of an instruction, whose lanes are floats F with the bits B.
func eachLane[F float32 | float64, B uint32 | uint64](in *instruction, result, xs, ys, olds *vector) {
	x, xBits := lanesOf[F](xs), lanesOf[B](xs)
	y, yBits := lanesOf[F](ys), lanesOf[B](ys)
	z, zBits := lanesOf[F](result), lanesOf[B](result)
	old := lanesOf[F](olds)
	for i := range z {
		switch in.action {
		case and:
			zBits[i] = xBits[i] & yBits[i]
		case andNot:
			zBits[i] = yBits[i] &^ xBits[i]
		case or:
			zBits[i] = xBits[i] | yBits[i]
		case xor:
			zBits[i] = xBits[i] ^ yBits[i]
		case addBits:
			zBits[i] = xBits[i] + yBits[i]
		case subtractBits:
			zBits[i] = xBits[i] - yBits[i]
		case shiftLeft:
			zBits[i] = xBits[i] << in.operands[0].value
		case shiftRight:
			zBits[i] = xBits[i] >> in.operands[0].value
		case less:
			zBits[i] = 0
			if x[i] < y[i] {
				zBits[i] = ^B(0)
			}
		case least, greatest: // A tie, or a NaN, gives y.
			zBits[i] = yBits[i]
			if in.action == least && x[i] < y[i] || in.action == greatest && x[i] > y[i] {
				zBits[i] = xBits[i]
			}
		case add:
			z[i] = withNaN(x[i]+y[i], x[i], y[i], 0)
		case subtract:
			z[i] = withNaN(x[i]-y[i], x[i], y[i], 0)
		case multiply:
			z[i] = withNaN(x[i]*y[i], x[i], y[i], 0)
		case divide:
			z[i] = withNaN(x[i]/y[i], x[i], y[i], 0)
		case root:
			z[i] = F(math.Sqrt(float64(x[i])))
		case addProduct:
			z[i] = withNaN(fuse(x[i], y[i], old[i]), x[i], y[i], old[i])
		case subtractProduct:
			z[i] = withNaN(fuse(-x[i], y[i], old[i]), x[i], y[i], old[i])
		default:
			z[i] = withNaN(fuse(x[i], old[i], y[i]), x[i], old[i], y[i])
		}
	}
}

// withNaN returns the result, or else the first operand that is NaN, made quiet. Go does not say which
// NaN an operation gives, but a kernel may go on to compute with its bits.
func withNaN[F float32 | float64](result, first, second, third F) F {
	switch {
	case !math.IsNaN(float64(result)):
		return result
	case math.IsNaN(float64(first)):
		return first + first
	case math.IsNaN(float64(second)):
		return second + second
	case math.IsNaN(float64(third)):
		return third + third
	}
	return result
}

// fuse returns x·y + z, rounded once.
func fuse[F float32 | float64](x, y, z F) F {
	if unsafe.Sizeof(x) == 8 {
		return F(math.FMA(float64(x), float64(y), float64(z)))
	}
	// The product is exact in float64. If the sum is not, it is moved to whichever neighbour of the true sum has an odd
	// last bit, from which the second rounding cannot go wrong. That is called rounding to odd.
	product, addend := float64(x)*float64(y), float64(z)
	sum := product + addend
	part := sum - product
	lost := (product - (sum - part)) + (addend - part)
	if math.Abs(lost) > 0 && math.Float64bits(sum)%2 == 0 {
		sum = math.Nextafter(sum, math.Copysign(math.Inf(1), lost))
	}
	return F(sum)
}
