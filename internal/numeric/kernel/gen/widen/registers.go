package main

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// dropUnused removes the instructions that lead to no store and no jump, such as those for the
// length of a slice that nothing asks for.
func dropUnused(function *ir.Function) {
	needed := map[reg.ID]bool{}
	isNeeded := func(in *ir.Instruction) bool {
		outputs := in.OutputRegisters()
		return len(outputs) == 0 || slices.ContainsFunc(outputs, func(r reg.Register) bool { return needed[r.ID()] })
	}
	// An instruction that is needed makes its inputs needed. Repeat until that finds no more registers.
	for before := -1; before != len(needed); {
		before = len(needed)
		for _, in := range function.Instructions() {
			if !isNeeded(in) {
				continue
			}
			for _, r := range in.InputRegisters() {
				needed[r.ID()] = true
			}
		}
	}
	function.Nodes = slices.DeleteFunc(function.Nodes, func(node ir.Node) bool {
		in, ok := node.(*ir.Instruction)
		return ok && !isNeeded(in)
	})
}

// dropIdleMoves removes the copies whose two registers the allocator has made the same.
func dropIdleMoves(function *ir.Function) {
	function.Nodes = slices.DeleteFunc(function.Nodes, func(node ir.Node) bool {
		in, ok := node.(*ir.Instruction)
		isMove := ok && (in.Opcode == "MOVQ" || in.Opcode == "VMOVUPD")
		return isMove && in.Operands[0].Asm() == in.Operands[1].Asm()
	})
}

// broadcastConstants has the instructions of AVX-512 read one lane of a constant. Go aligns nothing to
// 64 bytes, so a load of all eight would straddle two lines of cache.
func broadcastConstants(function *ir.Function) {
	isWide := func(r reg.Register) bool { return r.Size() == 8*wideLanes }
	isConstant := func(op operand.Op) bool {
		at, ok := op.(operand.Mem)
		return ok && at.Symbol.Static
	}
	for _, in := range function.Instructions() {
		if !slices.ContainsFunc(in.Registers(), isWide) || !slices.ContainsFunc(in.Operands, isConstant) {
			continue
		}
		if in.Opcode == "VMOVUPD" {
			in.Opcode = "VBROADCASTSD"
		} else {
			in.Suffixes = []string{"BCST"}
		}
	}
}

// checkNarrowRegisters refuses a function that needs more registers than AVX2 has. The
// allocator would go on to those of AVX-512.
func checkNarrowRegisters(function *ir.Function) error {
	const available = 16
	for _, in := range function.Instructions() {
		for _, r := range in.Registers() {
			if r.Size() == 8*narrowLanes && r.ID().Index() >= available {
				return fmt.Errorf("%s holds more than %d floats at once", function.Name, available)
			}
		}
	}
	return nil
}
