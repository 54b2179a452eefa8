package main

import (
	"fmt"
	"log"
	"math/bits"
	"slices"
	"strings"
)

// encodings has the machine code of the instructions that Go's assembler lacks, in their form for two float64.
var encodings = map[string]uint32{
	"FADD":  0x4e60d400,
	"FSUB":  0x4ee0d400,
	"FMUL":  0x6e60dc00,
	"FDIV":  0x6e60fc00,
	"FMIN":  0x4ee0f400,
	"FMAX":  0x4e60f400,
	"FADDP": 0x6e60d400,
	"FCMGT": 0x6ee0e400,
	"FSQRT": 0x6ee1f800,
	"BIC":   0x4e601c00,
}

// halfByHalf has the instructions that become one NEON instruction on each half, with the operands in the same order.
var halfByHalf = map[string]string{
	"VADDPD":       "FADD",
	"VSUBPD":       "FSUB",
	"VMULPD":       "FMUL",
	"VDIVPD":       "FDIV",
	"VMINPD":       "FMIN",
	"VMAXPD":       "FMAX",
	"VHADDPD":      "FADDP",
	"VANDPD":       "VAND",
	"VORPD":        "VORR",
	"VXORPD":       "VEOR",
	"VPADDQ":       "VADD",
	"VPSUBQ":       "VSUB",
	"VUNPCKLPD":    "VZIP1",
	"VUNPCKHPD":    "VZIP2",
	"VFMADD231PD":  "VFMLA",
	"VFNMADD231PD": "VFMLS",
}

// doubleSize is the bit of a floating-point instruction that is clear in its form for float32.
const doubleSize = 1 << 22

// asDouble returns the mnemonic for float64 that does what op does, and whether op is the form for float32.
// That way one translation serves both.
func asDouble(op string) (double string, single bool) {
	if stem, ok := strings.CutSuffix(op, "PS"); ok {
		return stem + "PD", true
	}
	if slices.Contains([]string{"VPADDD", "VPSUBD", "VPSLLD", "VPSRLD"}, op) {
		return op[:len(op)-1] + "Q", true
	}
	return op, false
}

// arrangement returns the assembler's name for the lanes of a NEON register, in the current instruction.
func (t *translator) arrangement() string {
	if t.single {
		return "S4"
	}
	return "D2"
}

// neon emits d = n op m, for the numbers of three NEON registers.
func (t *translator) neon(op string, m, n, d int) {
	if code, ok := encodings[op]; ok {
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

// move copies one NEON register to another.
func (t *translator) move(from, to int) {
	if from != to {
		t.emit("VMOV V%d.B16, V%d.B16", from, to)
	}
}

// fill copies the lower half into the upper, in those of the given registers that are uniform.
func (t *translator) fill(registers registerSet) {
	for n := range vectorRegisters {
		if t.uniform.has(n) && registers.has(n) {
			t.move(2*n, 2*n+1)
		}
	}
	t.uniform &^= registers
}

// spare returns the first of two NEON registers that hold nothing.
func (t *translator) spare() int {
	_, writes := t.in.registers()
	free := ^(t.in.live | writes)
	n := bits.TrailingZeros32(uint32(free))
	if n >= vectorRegisters {
		log.Fatalf("no register is free for %v", t.written)
	}
	return 2 * n
}

// halves is the numbers of the NEON registers that hold the lower and the upper half of a vector.
type halves [2]int

const lower, upper = 0, 1

// source returns the halves of an operand, which it loads if it is in memory.
func (t *translator) source(operand string) halves {
	n, ok := vector(operand)
	switch {
	case !ok:
		return t.load(operand, t.spare())
	case t.uniform.has(n):
		return halves{2 * n, 2 * n}
	}
	return halves{2 * n, 2*n + 1}
}

// load reads a vector from memory into the registers from low on. The lanes of a constant are all
// equal, so one register serves for both its halves.
func (t *translator) load(operand string, low int) halves {
	if isConstant(operand) {
		t.emit("FMOVQ %s, F%d", t.address(operand), low)
		return halves{low, low}
	}
	t.emit("FLDPQ %s, (F%d, F%d)", t.address(operand), low, low+1)
	return halves{low, low + 1}
}

// vectorOp translates an instruction on vectors, and keeps track of which registers are uniform.
func (t *translator) vectorOp() {
	t.in.op, t.single = asDouble(t.in.op)
	n, toVector := vector(t.in.destination())
	if !toVector {
		t.storeOp()
		return
	}
	if t.in.isFused() {
		t.fill(only(n))
	}
	uniform := t.moveOp(2 * n)
	if uniform {
		t.uniform |= only(n)
	} else {
		t.uniform &^= only(n)
	}
}

// storeOp translates an instruction that copies a vector register to memory, or its first lane to a general register.
func (t *translator) storeOp() {
	from := t.source(t.in.operands[0])
	switch t.in.op {
	case "VMOVQ":
		t.emit("VMOV V%d.D[0], %s", from[lower], t.scalar(t.in.destination()))
	case "VMOVUPD":
		t.emit("FSTPQ (F%d, F%d), %s", from[lower], from[upper], t.address(t.in.destination()))
	default:
		t.refuse()
	}
}

// moveOp translates an instruction whose result goes into the NEON registers d and d+1, and reports
// whether that result is uniform. It handles the instructions that only move values, and leaves the others to laneOp.
func (t *translator) moveOp(d int) (uniform bool) {
	op, operands := t.in.op, t.in.operands
	switch {
	case op == "VMOVUPD" && isVector(operands[0]):
		from := t.source(operands[0])
		t.move(from[upper], d+1)
		t.move(from[lower], d)
	case op == "VMOVUPD":
		t.load(operands[0], d)
		return isConstant(operands[0])
	case op == "VBROADCASTSD" && strings.HasSuffix(operands[0], "(FP)"):
		t.emit("FMOVD %s, F%d", operands[0], d)
		t.emit("VDUP V%d.D[0], V%[1]d.D2", d)
		return true
	case op == "VBROADCASTSD":
		address, noOffset := strings.CutPrefix(t.address(operands[0]), "0")
		if !noOffset { // VLD1R takes no offset.
			t.emit("MOVD $%s, %s", address, spareAddress)
			address = fmt.Sprintf("(%s)", spareAddress)
		}
		t.emit("VLD1R %s, [V%d.D2]", address, d)
		return true
	case op == "VMOVSD":
		t.emit("FMOVD %s, F%d", t.scalar(operands[0]), d)
	case op == "VCVTSD2SS":
		t.emit("FCVTDS F%d, F%d", t.source(operands[0])[lower], d)
	case op == "VBROADCASTSS":
		t.emit("VDUP V%d.S[0], V%d.S4", t.source(operands[0])[lower], d)
		return true
	case op == "VBROADCASTF128":
		t.emit("FMOVQ %s, F%d", t.address(operands[0]), d)
		return true
	case op == "VINSERTF128" && operands[0] == "$0x01":
		t.move(t.source(operands[2])[lower], d)
		t.emit("FMOVQ %s, F%d", t.address(operands[1]), d+1)
	case op == "VEXTRACTI128" && operands[0] == "$0x01":
		t.move(t.source(operands[1])[upper], d)
	case op == "VPERM2F128" && operands[0] == "$0x20":
		t.join(t.source(operands[2])[lower], t.source(operands[1])[lower], d)
	case op == "VPERM2F128" && operands[0] == "$0x31":
		t.join(t.source(operands[2])[upper], t.source(operands[1])[upper], d)
	default:
		t.laneOp(d)
	}
	return false
}

// join copies two NEON registers into d and d+1, either of which may be one of them.
func (t *translator) join(first, second, d int) {
	t.move(second, t.spare())
	t.move(first, d)
	t.move(t.spare(), d+1)
}

// laneOp translates an instruction that computes each half of its result from the same half of its operands.
func (t *translator) laneOp(d int) {
	var sources []halves
	for _, operand := range t.in.operands[:len(t.in.operands)-1] {
		if !isImmediate(operand) {
			sources = append(sources, t.source(operand))
		}
	}
	// The upper half goes first. If the destination is also a uniform operand, both halves read its lower one.
	hasUpper := strings.HasPrefix(t.in.destination(), "Y")
	if hasUpper {
		t.halfOp(sources, upper, d+1)
	}
	t.halfOp(sources, lower, d)
}

// halfOp emits one half of a laneOp, into the NEON register d.
func (t *translator) halfOp(sources []halves, half, d int) {
	op := t.in.op
	immediate := t.in.operands[0] // in the instructions that have one
	first := sources[0][half]
	last := sources[len(sources)-1][half]
	switch {
	case halfByHalf[op] != "":
		t.neon(halfByHalf[op], first, last, d)
	case op == "VFMADD213PD":
		// NEON fuses only into the addend. Copying the addend would cost more than a separate product and sum.
		t.neon("FMUL", last, d, d)
		t.neon("FADD", first, d, d)
	case op == "VANDNPD":
		t.neon("BIC", last, first, d)
	case op == "VCMPPD" && immediate == "$0x01": // less than
		t.neon("FCMGT", last, first, d)
	case op == "VSQRTPD":
		t.neon("FSQRT", 0, first, d)
	case op == "VPSLLQ":
		t.emit("VSHL %s, V%d.%[4]s, V%[3]d.%[4]s", immediate, first, d, t.arrangement())
	case op == "VPSRLQ":
		t.emit("VUSHR %s, V%d.%[4]s, V%[3]d.%[4]s", immediate, first, d, t.arrangement())
	case op == "VPSRLDQ" && immediate == "$0x08": // This gets only the first lane right, which is all that is used.
		t.emit("VDUP V%d.D[1], V%d.D2", first, d)
	case op == "VBLENDVPD": // VBSL overwrites its mask, so it works on a copy.
		t.move(first, t.spare())
		t.neon("VBSL", last, sources[1][half], t.spare())
		t.move(t.spare(), d)
	default:
		t.refuse()
	}
}
