package main

import (
	"fmt"
	"log"
	"math/bits"
	"slices"
	"strings"
)

// unnamed has the encodings of the instructions that Go's assembler lacks, on two float64s.
var unnamed = map[string]uint32{
	"FADD": 0x4e60d400, "FSUB": 0x4ee0d400, "FMUL": 0x6e60dc00, "FDIV": 0x6e60fc00, "FMIN": 0x4ee0f400, "FMAX": 0x4e60f400,
	"FADDP": 0x6e60d400, "FCMGT": 0x6ee0e400, "FSQRT": 0x6ee1f800, "BIC": 0x4e601c00,
}

// halfByHalf has the instructions that do the same to each half, on two operands.
var halfByHalf = map[string]string{
	"VADDPD": "FADD", "VSUBPD": "FSUB", "VMULPD": "FMUL", "VDIVPD": "FDIV", "VMINPD": "FMIN", "VMAXPD": "FMAX", "VHADDPD": "FADDP",
	"VANDPD": "VAND", "VORPD": "VORR", "VXORPD": "VEOR", "VPADDQ": "VADD", "VPSUBQ": "VSUB", "VUNPCKLPD": "VZIP1", "VUNPCKHPD": "VZIP2",
	"VFMADD231PD": "VFMLA", "VFNMADD231PD": "VFMLS",
}

// doubleSize is the bit of a floating-point instruction that is clear in its form for float32.
const doubleSize = 1 << 22

// asDouble returns the instruction for float64 that does what one for float32 does.
func asDouble(op string) (double string, ok bool) {
	if stem, ok := strings.CutSuffix(op, "PS"); ok {
		return stem + "PD", true
	}
	if slices.Contains([]string{"VPADDD", "VPSUBD", "VPSLLD", "VPSRLD"}, op) {
		return op[:len(op)-1] + "Q", true
	}
	return op, false
}

// arrangement returns the lanes of a NEON register, as the instruction in hand sees them.
func (t *translator) arrangement() string {
	if t.single {
		return "S4"
	}
	return "D2"
}

// neon emits d = n op m.
func (t *translator) neon(op string, m, n, d int) {
	if code, ok := unnamed[op]; ok {
		if t.single {
			code &^= doubleSize
		}
		t.emit("WORD $0x%08x // %s V%d, V%d, V%d", code|uint32(m<<16|n<<5|d), op, m, n, d)
		return
	}
	lanes := t.arrangement()
	if op == "VAND" || op == "VORR" || op == "VEOR" || op == "VBSL" {
		lanes = "B16"
	}
	t.emit("%s V%d.%[5]s, V%[3]d.%[5]s, V%[4]d.%[5]s", op, m, n, d, lanes)
}

func (t *translator) move(from, to int) {
	if from != to {
		t.emit("VMOV V%d.B16, V%d.B16", from, to)
	}
}

// fill gives some of the uniform registers their upper halves.
func (t *translator) fill(registers uint32) {
	for n := range 16 {
		if t.uniform&registers>>n&1 == 1 {
			t.move(2*n, 2*n+1)
		}
	}
	t.uniform &^= registers
}

// spare returns the first of two NEON registers that hold nothing.
func (t *translator) spare() int {
	_, writes := t.in.registers()
	n := bits.TrailingZeros32(^(t.in.live | writes))
	if n >= 16 {
		log.Fatalf("no register is free for %v", t.in)
	}
	return 2 * n
}

func isConstant(operand string) bool { return strings.HasSuffix(operand, "(SB)") }

// source returns the NEON registers with the halves of an operand, which it loads if need be.
func (t *translator) source(operand string) [2]int {
	if n, ok := vector(operand); ok {
		return [2]int{2 * n, 2*n + 1 - int(t.uniform>>n&1)}
	}
	return t.load(operand, t.spare())
}

// load takes a vector from memory. The lanes of a constant are all equal.
func (t *translator) load(operand string, low int) [2]int {
	if isConstant(operand) {
		t.emit("FMOVQ %s, F%d", t.address(operand), low)
		return [2]int{low, low}
	}
	t.emit("FLDPQ %s, (F%d, F%d)", t.address(operand), low, low+1)
	return [2]int{low, low + 1}
}

func (t *translator) vectorOp() {
	t.in.op, t.single = asDouble(t.in.op)
	o := t.in.operands
	last := o[len(o)-1]
	n, toRegister := vector(last)
	switch {
	case t.in.op == "VMOVQ":
		t.emit("VMOV V%d.D[0], %s", t.source(o[0])[0], t.scalar(last))
		return
	case t.in.op == "VMOVUPD" && !toRegister:
		v := t.source(o[0])
		t.emit("FSTPQ (F%d, F%d), %s", v[0], v[1], t.address(last))
		return
	case strings.HasPrefix(t.in.op, "VF"):
		t.fill(1 << n)
	}
	uniform := t.moveOp(2 * n)
	t.uniform &^= 1 << n
	if uniform {
		t.uniform |= 1 << n
	}
}

// moveOp translates an instruction into the registers d and d+1, and reports whether its
// result is uniform. It leaves any that computes to laneOp.
func (t *translator) moveOp(d int) (uniform bool) {
	switch op, o := t.in.op, t.in.operands; {
	case op == "VMOVUPD" && isVector(o[0]):
		from := t.source(o[0])
		t.move(from[1], d+1)
		t.move(from[0], d)
	case op == "VMOVUPD":
		t.load(o[0], d)
		return isConstant(o[0])
	case op == "VBROADCASTSD" && strings.HasSuffix(o[0], "(FP)"):
		t.emit("FMOVD %s, F%d", o[0], d)
		t.emit("VDUP V%d.D[0], V%[1]d.D2", d)
		return true
	case op == "VBROADCASTSD":
		address, plain := strings.CutPrefix(t.address(o[0]), "0")
		if !plain {
			t.emit("MOVD $%s, %s", address, spareAddress)
			address = fmt.Sprintf("(%s)", spareAddress)
		}
		t.emit("VLD1R %s, [V%d.D2]", address, d)
		return true
	case op == "VMOVSD":
		t.emit("FMOVD %s, F%d", t.scalar(o[0]), d)
	case op == "VCVTSD2SS":
		t.emit("FCVTDS F%d, F%d", t.source(o[0])[0], d)
	case op == "VBROADCASTSS":
		t.emit("VDUP V%d.S[0], V%d.S4", t.source(o[0])[0], d)
		return true
	case op == "VBROADCASTF128":
		t.emit("FMOVQ %s, F%d", t.address(o[0]), d)
		return true
	case op == "VINSERTF128" && o[0] == "$0x01":
		t.move(t.source(o[2])[0], d)
		t.emit("FMOVQ %s, F%d", t.address(o[1]), d+1)
	case op == "VEXTRACTI128" && o[0] == "$0x01":
		t.move(t.source(o[1])[1], d)
	case op == "VPERM2F128" && (o[0] == "$0x20" || o[0] == "$0x31"):
		half := int(o[0][4] - '0')
		t.move(t.source(o[1])[half], t.spare())
		t.move(t.source(o[2])[half], d)
		t.move(t.spare(), d+1)
	default:
		t.laneOp(d)
	}
	return false
}

// laneOp takes the upper half first, since a uniform operand has only its lower.
func (t *translator) laneOp(d int) {
	op, o := t.in.op, t.in.operands
	var sources [][2]int
	for _, operand := range o[:len(o)-1] {
		if operand[0] != '$' {
			sources = append(sources, t.source(operand))
		}
	}
	for half := 1; half >= 0; half-- {
		a, b, d := sources[0][half], sources[len(sources)-1][half], d+half
		switch {
		case half == 1 && o[len(o)-1][0] == 'X':
		case halfByHalf[op] != "":
			t.neon(halfByHalf[op], a, b, d)
		case op == "VFMADD213PD": // NEON can only fuse into the addend, which a copy would cost more than this
			t.neon("FMUL", b, d, d)
			t.neon("FADD", a, d, d)
		case op == "VANDNPD":
			t.neon("BIC", b, a, d)
		case op == "VCMPPD" && o[0] == "$0x01":
			t.neon("FCMGT", b, a, d)
		case op == "VSQRTPD":
			t.neon("FSQRT", 0, a, d)
		case op == "VPSLLQ":
			t.emit("VSHL %s, V%d.%[4]s, V%[3]d.%[4]s", o[0], a, d, t.arrangement())
		case op == "VPSRLQ":
			t.emit("VUSHR %s, V%d.%[4]s, V%[3]d.%[4]s", o[0], a, d, t.arrangement())
		case op == "VPSRLDQ" && o[0] == "$0x08": // where only the first lane is used
			t.emit("VDUP V%d.D[1], V%d.D2", a, d)
		case op == "VBLENDVPD":
			t.move(a, t.spare())
			t.neon("VBSL", b, sources[1][half], t.spare())
			t.move(t.spare(), d)
		default:
			log.Fatalf("no NEON form of %v", t.in)
		}
	}
}
