package main

import (
	"slices"
	"strings"
)

// successors returns the indices of the instructions that may run next after instruction i.
func successors(body []instruction, i int) []int {
	var next []int
	in := body[i]
	if in.isJump() {
		label := in.operands[0] + ":"
		target := slices.IndexFunc(body, func(other instruction) bool { return other.op == label })
		next = append(next, target)
	}
	if in.op != "JMP" && in.op != "RET" {
		next = append(next, i+1)
	}
	return next
}

// withoutAVX512 returns the instructions that can run when the argument wide is false. It changes body.
func withoutAVX512(body []instruction) []instruction {
	for i, in := range body {
		// The generators load wide, test it, and jump if it is zero. That jump is always taken.
		if in.op == "MOVB" && strings.HasPrefix(in.operands[0], "wide+") {
			body[i+2].op = "JMP"
		}
	}
	return reachable(body)
}

// reachable returns the instructions to which some path leads from the first.
func reachable(body []instruction) []instruction {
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

	var kept []instruction
	for i, in := range body {
		if seen[i] {
			kept = append(kept, in)
		}
	}
	return kept
}

// findLive sets the live registers of each instruction. A register is live if the instruction reads it,
// or leaves it alone for a successor at which it is live. Loops make this a search for a fixed point.
func findLive(body []instruction) {
	for changed := true; changed; {
		changed = false
		for i, in := range slices.Backward(body) {
			var after registerSet
			for _, next := range successors(body, i) {
				after |= body[next].live
			}
			reads, writes := in.registers()
			live := after&^writes | reads
			if live != in.live {
				body[i].live = live
				changed = true
			}
		}
	}
}
