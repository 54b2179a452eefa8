//go:build !purego

package kernel

// Every arm64 processor has NEON.
const (
	asmSet  = "NEON"
	useAsm  = true
	useWide = false
)
