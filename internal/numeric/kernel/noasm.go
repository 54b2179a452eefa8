//go:build !(amd64 || arm64) || purego

package kernel

const (
	asmSet  = ""
	useAsm  = false
	useWide = false
)

// These functions stand in for the assembly. As useAsm is false, the compiler removes every call of them.

func mulStripAsm(*float64, int, int, *float64, int, int, *float64, int, int, int, int, float64, bool, bool) {
}

func dotsAsm(*float64, *float64, int, *float64, int)                             {}
func addRowsAsm(*float64, *float64, *float64, int, int)                          {}
func addRowsTwiceAsm(*float64, *float64, *float64, *float64, *float64, int, int) {}
func addSquaresAsm(*float64, *float64, int, int)                                 {}
func addScaledAsm(*float64, *float64, float64, *float64, int)                    {}
func arcsineAsm(*float64, int)                                                   {}
func signsAsm(*float64, *float64, *float64, int)                                 {}
func countOppositeAsm(*float64, *float64, int) int                               { return 0 }
func peakAsm(int, bool)                                                          {}
func arcsineStripAsm(*float64, int, int, bool)                                   {}
func transposeAsm(*float64, int, *float64, int, int)                             {}
func expAsm(*float64, int)                                                       {}
func parityForwardAsm(*float64, *float64, *float64, *float64, int)               {}
func parityBackwardAsm(*float64, *float64, *float64, *float64, int)              {}
func paritySignAsm(*float64, *float64, int)                                      {}
func scaleRowsAsm(*float64, *float64, int, *float64, int)                        {}
func substituteAsm(*float64, int, *int32, *int32, *float64, int, int)            {}
func linkDotsAsm(*float64, *float64, *float64, int, *int32, int)                 {}
func largestAsm(*float64, *float64, int)                                         {}
