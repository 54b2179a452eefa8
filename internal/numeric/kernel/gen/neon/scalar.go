package main

import (
	"fmt"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// general lists the general registers of amd64. The one at index i becomes Ri.
var general = strings.Fields("AX BX CX DX SI DI BP R8 R9 R10 R11 R12 R13 R14 R15")

// wholeRegister turns the name of a register's lowest byte into the name of the register.
var wholeRegister = strings.NewReplacer("AL", "AX", "BL", "BX", "CL", "CX", "DL", "DX", "SIB", "SI", "DIB", "DI")

// spareAddress is a register that stands for none of amd64's. It holds an address that has to be computed.
const spareAddress = "R19"

// jumps has the branch of arm64 for each jump of amd64.
var jumps = map[string]string{
	"JMP": "B",
	"JG":  "BGT",
	"JGE": "BGE",
	"JL":  "BLT",
	"JLE": "BLE",
	"JZ":  "BEQ",
	"JNE": "BNE",
}

// renamed has the instructions that take the same two operands on arm64.
var renamed = map[string]string{
	"MOVQ":    "MOVD",
	"MOVB":    "MOVBU",
	"MOVLQSX": "MOVW",
	"ADDQ":    "ADDS",
	"SUBQ":    "SUBS",
	"SHLQ":    "LSL",
	"SHRQ":    "LSR",
	"SARQ":    "ASR",
	"ANDQ":    "AND",
	"IMULQ":   "MUL",
}

// memory is an operand of the form offset(base)(index*scale).
type memory struct {
	offset      int
	base, index string // The index may be empty.
	scale       int
}

var memoryPattern = regexp.MustCompile(`^(-?\d*)\((\w+)\)(?:\((\w+)\*(\d)\))?$`)

// parseMemory returns the parts of an operand in memory. It is not ok for an operand that has
// a name, as an argument or a constant does.
func parseMemory(operand string) (m memory, ok bool) {
	parts := memoryPattern.FindStringSubmatch(operand)
	if parts == nil {
		return memory{}, false
	}
	m.offset, _ = strconv.Atoi(parts[1]) // A number that is left out is 0.
	m.base = parts[2]
	m.index = parts[3]
	m.scale, _ = strconv.Atoi(parts[4])
	return m, true
}

// scalar translates an operand that is not a vector register.
func (t *translator) scalar(operand string) string {
	if i := slices.Index(general, wholeRegister.Replace(operand)); i >= 0 {
		return fmt.Sprint("R", i)
	}
	if _, ok := parseMemory(operand); ok {
		return t.address(operand)
	}
	return operand
}

// address translates an operand in memory to the form offset(base). It emits whatever has to compute the base.
func (t *translator) address(operand string) string {
	if isConstant(operand) {
		t.emit("MOVD $%s, %s", operand, spareAddress)
		return fmt.Sprintf("0(%s)", spareAddress)
	}
	m, ok := parseMemory(operand)
	if !ok {
		t.refuse()
	}
	base := t.scalar(m.base)
	if m.index != "" {
		t.addIndex(m, spareAddress)
		base = spareAddress
	}
	return fmt.Sprintf("%d(%s)", m.offset, base)
}

// addIndex emits result = base + index·scale.
func (t *translator) addIndex(m memory, result string) {
	shift := bits.TrailingZeros(uint(m.scale))
	t.emit("ADD %s<<%d, %s, %s", t.scalar(m.index), shift, t.scalar(m.base), result)
}

// scalarOp translates a jump, or an instruction on general registers.
func (t *translator) scalarOp() {
	op, operands := t.in.op, t.in.operands
	switch {
	case op == "RET":
		t.emit("RET")
	case jumps[op] != "":
		t.emit("%s %s", jumps[op], operands[0])
	case renamed[op] != "":
		t.emit("%s %s, %s", renamed[op], t.scalar(operands[0]), t.scalar(operands[1]))
	case op == "CMPQ":
		t.emit("CMP %s, %s", t.scalar(operands[1]), t.scalar(operands[0]))
	case op == "TESTB":
		t.emit("CMP $0, %s", t.scalar(operands[0]))
	case op == "LEAQ":
		m, ok := parseMemory(operands[0])
		if !ok || m.offset != 0 || m.index == "" {
			t.refuse()
		}
		t.addIndex(m, t.scalar(operands[1]))
	default:
		t.refuse()
	}
}
