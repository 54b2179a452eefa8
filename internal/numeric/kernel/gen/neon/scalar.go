package main

import (
	"fmt"
	"log"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// translator writes one function.
type translator struct {
	out *strings.Builder
	in  instruction
	// uniform has the registers whose halves are equal, and whose upper one is not yet filled in.
	uniform uint32
	single  bool // the instruction in hand works on float32
}

func (t *translator) emit(format string, args ...any) { fmt.Fprintf(t.out, "\t"+format+"\n", args...) }

func translate(out *strings.Builder, body []instruction) {
	t := &translator{out: out}
	for _, t.in = range body {
		if t.in.isLabel() || t.in.isJump() {
			t.fill(t.in.live)
			t.uniform = 0
		}
		switch {
		case t.in.isLabel():
			fmt.Fprintf(out, "\n%s\n", t.in.op)
		case t.in.op == "VZEROUPPER" || strings.HasPrefix(t.in.op, "PREFETCH"):
		case t.in.op[0] == 'V':
			t.vectorOp()
		default:
			t.scalarOp()
		}
	}
}

var (
	general = strings.Fields("AX BX CX DX SI DI BP R8 R9 R10 R11 R12 R13 R14 R15")
	jumps   = map[string]string{"JMP": "B", "JG": "BGT", "JGE": "BGE", "JL": "BLT", "JLE": "BLE", "JZ": "BEQ", "JNE": "BNE"}
	plain   = map[string]string{"MOVQ": "MOVD", "MOVB": "MOVBU", "MOVLQSX": "MOVW", "ADDQ": "ADDS", "SUBQ": "SUBS", "SHLQ": "LSL", "SHRQ": "LSR", "SARQ": "ASR", "ANDQ": "AND", "IMULQ": "MUL"}
	memory  = regexp.MustCompile(`^(-?\d*)\((\w+)\)(?:\((\w+)\*(\d)\))?$`)
)

const spareAddress = "R19"

// scalar translates an operand that is no vector register.
func (t *translator) scalar(operand string) string {
	whole := strings.NewReplacer("AL", "AX", "BL", "BX", "CL", "CX", "DL", "DX", "SIB", "SI", "DIB", "DI").Replace(operand)
	if i := slices.Index(general, whole); i >= 0 {
		return fmt.Sprint("R", i)
	}
	if memory.MatchString(operand) {
		return t.address(operand)
	}
	return operand
}

// address translates an operand in memory.
func (t *translator) address(operand string) string {
	if strings.HasSuffix(operand, "(SB)") {
		t.emit("MOVD $%s, %s", operand, spareAddress)
		return fmt.Sprintf("0(%s)", spareAddress)
	}
	m := memory.FindStringSubmatch(operand)
	offset, _ := strconv.Atoi(m[1]) // 0 if there is none
	base := t.scalar(m[2])
	if m[3] != "" {
		t.emit("ADD %s, %s, %s", t.scaled(m), base, spareAddress)
		base = spareAddress
	}
	return fmt.Sprintf("%d(%s)", offset, base)
}

// scaled returns the index of a matched address, with its shift.
func (t *translator) scaled(m []string) string {
	return fmt.Sprint(t.scalar(m[3]), "<<", bits.TrailingZeros8(m[4][0]-'0'))
}

func (t *translator) scalarOp() {
	switch op, o := t.in.op, t.in.operands; {
	case op == "RET":
		t.emit("RET")
	case jumps[op] != "":
		t.emit("%s %s", jumps[op], o[0])
	case plain[op] != "":
		t.emit("%s %s, %s", plain[op], t.scalar(o[0]), t.scalar(o[1]))
	case op == "CMPQ":
		t.emit("CMP %s, %s", t.scalar(o[1]), t.scalar(o[0]))
	case op == "TESTB":
		t.emit("CMP $0, %s", t.scalar(o[0]))
	case op == "LEAQ" && o[0][0] == '(':
		m := memory.FindStringSubmatch(o[0])
		t.emit("ADD %s, %s, %s", t.scaled(m), t.scalar(m[2]), t.scalar(o[1]))
	default:
		log.Fatalf("no NEON form of %v", t.in)
	}
}
