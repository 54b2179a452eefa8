package main

import (
	"slices"
	"strconv"
	"strings"
)

// instruction is a line of amd64 assembly. Its destination is its last operand.
type instruction struct {
	op       string // or a label, with its colon
	operands []string
	live     uint32 // the vector registers whose values are needed before it
}

func parse(line string) instruction {
	fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
	return instruction{op: fields[0], operands: fields[1:]}
}

func (in instruction) isLabel() bool { return strings.HasSuffix(in.op, ":") }
func (in instruction) isJump() bool  { return in.op[0] == 'J' }

// vector returns the number of a vector register.
func vector(operand string) (n int, ok bool) {
	n, err := strconv.Atoi(operand[1:])
	return n, err == nil && (operand[0] == 'X' || operand[0] == 'Y')
}

func isVector(operand string) bool {
	_, ok := vector(operand)
	return ok
}

// successors returns the instructions that may follow one.
func successors(body []instruction, i int) (next []int) {
	if in := body[i]; in.isJump() {
		next = append(next, slices.IndexFunc(body, func(l instruction) bool { return l.op == in.operands[0]+":" }))
	}
	if body[i].op != "JMP" && body[i].op != "RET" {
		next = append(next, i+1)
	}
	return next
}

// reachable returns what can run when the argument wide is false.
func reachable(body []instruction) (kept []instruction) {
	for i, in := range body {
		if in.op == "MOVB" && strings.HasPrefix(in.operands[0], "wide+") {
			body[i+2].op = "JMP" // after a test, it was a jump if zero
		}
	}
	seen := make([]bool, len(body))
	var visit func(i int)
	visit = func(i int) {
		if i < len(body) && !seen[i] {
			seen[i] = true
			for _, next := range successors(body, i) {
				visit(next)
			}
		}
	}
	visit(0)
	for i, in := range body {
		if seen[i] {
			kept = append(kept, in)
		}
	}
	return kept
}

// registers returns the vector registers that an instruction reads and writes.
func (in instruction) registers() (reads, writes uint32) {
	for i, operand := range in.operands {
		n, ok := vector(operand)
		last := i == len(in.operands)-1
		if ok && last {
			writes |= 1 << n
		}
		if ok && (!last || strings.HasPrefix(in.op, "VF")) { // which accumulate
			reads |= 1 << n
		}
	}
	if in.op == "VXORPD" && in.operands[0] == in.operands[1] {
		reads = 0
	}
	return reads, writes
}

func withLiveness(body []instruction) []instruction {
	for changed := true; changed; {
		changed = false
		for i, in := range slices.Backward(body) {
			var after uint32
			for _, next := range successors(body, i) {
				after |= body[next].live
			}
			reads, writes := in.registers()
			body[i].live = after&^writes | reads
			changed = changed || body[i].live != in.live
		}
	}
	return body
}
