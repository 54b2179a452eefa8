//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

const asmSet = "AVX2"

// The assembly needs AVX2 with FMA, and its wide registers need AVX-512.
var (
	useAsm  = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useWide = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
)
