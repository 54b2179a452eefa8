package main

import (
	"strconv"
	"strings"
)

// vectorRegisters is the number of registers that AVX2 has.
const vectorRegisters = 16

// registerSet is a set of AVX2 registers, with a bit for each.
type registerSet uint32

// only returns the set whose one member is register n.
func only(n int) registerSet { return 1 << n }

func (s registerSet) has(n int) bool { return s&only(n) != 0 }

// instruction is a line of amd64 assembly. Its destination is its last operand.
type instruction struct {
	op       string // the mnemonic, or a label with its colon
	operands []string
	live     registerSet // the registers whose values are still needed just before it runs
}

func parse(line string) instruction {
	fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
	return instruction{op: fields[0], operands: fields[1:]}
}

func (in instruction) String() string { return in.op + " " + strings.Join(in.operands, ", ") }

func (in instruction) isLabel() bool { return strings.HasSuffix(in.op, ":") }
func (in instruction) isJump() bool  { return strings.HasPrefix(in.op, "J") }

// isFused reports whether in is a fused multiply-add, which reads its destination too.
func (in instruction) isFused() bool { return strings.HasPrefix(in.op, "VF") }

func (in instruction) destination() string { return in.operands[len(in.operands)-1] }

// registers returns the vector registers that an instruction reads and writes.
func (in instruction) registers() (reads, writes registerSet) {
	for i, operand := range in.operands {
		n, ok := vector(operand)
		if !ok {
			continue
		}
		isDestination := i == len(in.operands)-1
		if isDestination {
			writes |= only(n)
		}
		if !isDestination || in.isFused() {
			reads |= only(n)
		}
	}
	if in.op == "VXORPD" && in.operands[0] == in.operands[1] { // The result is zero, whatever the register held.
		reads = 0
	}
	return reads, writes
}

// vector returns the number of the vector register that an operand names, if it names one.
func vector(operand string) (n int, ok bool) {
	n, err := strconv.Atoi(operand[1:])
	return n, err == nil && (operand[0] == 'X' || operand[0] == 'Y')
}

func isVector(operand string) bool {
	_, ok := vector(operand)
	return ok
}

func isImmediate(operand string) bool { return strings.HasPrefix(operand, "$") }

// isConstant reports whether an operand is a constant in read-only memory.
func isConstant(operand string) bool { return strings.HasSuffix(operand, "(SB)") }
