package main

import (
	"fmt"
	"log"
	"strings"
)

// translator writes one function.
type translator struct {
	out     *strings.Builder
	in      instruction // the instruction being translated
	written instruction // that instruction as the source has it
	single  bool        // that instruction works on float32
	// uniform has the registers whose halves are equal, and whose upper half is not yet filled in.
	// Their lower half stands for both, which saves a copy after each broadcast.
	uniform registerSet
}

// translate writes the arm64 form of a function's instructions.
func translate(out *strings.Builder, body []instruction) {
	t := &translator{out: out}
	for _, in := range body {
		t.in, t.written = in, in
		if in.isLabel() || in.isJump() { // Paths that join must agree on where each half is.
			t.fill(in.live)
			t.uniform = 0
		}
		switch {
		case in.isLabel():
			fmt.Fprintf(out, "\n%s\n", in.op)
		case in.op == "VZEROUPPER" || strings.HasPrefix(in.op, "PREFETCH"): // They change no result.
		case strings.HasPrefix(in.op, "V"):
			t.vectorOp()
		default:
			t.scalarOp()
		}
	}
}

// emit writes one instruction.
func (t *translator) emit(format string, args ...any) { fmt.Fprintf(t.out, "\t"+format+"\n", args...) }

// refuse ends the run at an instruction that has no translation.
func (t *translator) refuse() { log.Fatalf("no NEON form of %v", t.written) }
