// Package limit says, from sizes alone, how much memory each design, estimator and detector
// takes, and refuses the sizes that are past its limit.
//
// The constructors ask it before they allocate. A study asks it before any work, and so
// refuses just what they would. Memory is counted in float64 values.
package limit

import (
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// Size holds the sizes of a link and its receiver. Each function reads only the fields that matter to it.
type Size struct {
	Antennas, Users int
	Comparators     int
	Candidates      int  // the number of pairs among which a design chooses
	Impaired        bool // whether the receiver allows for outputs that err
	SymbolBits      int
	Vectors         int  // the number of data vectors that a joint receiver takes as one block
	Adaptive        bool // whether that receiver takes the pilots as slots, and needs no estimator
	Ageing          bool // whether that receiver follows a channel that ages

	Interferers int
	Uncertain   bool // whether the link has an Uncertainty
	// ErrorSources is the number of real sources that stand for a channel error. There are
	// none if the error is white, and at most one for each sample.
	ErrorSources int

	Pilots Pilots
	Band   band.Layout // of a wideband link
}

// Pilots holds the sizes of a block of pilots.
type Pilots struct {
	Slots int // the number of slots, or on a wideband link of OFDM symbols

	// Decoupled says that the slots of a flat link are estimated one by one. Slots of equal
	// power then share a system of equations, and Systems is the number of systems.
	Decoupled bool
	Systems   int

	// Unknowns is the number of real unknowns in one system of a flat link. On a wideband
	// link it is the number of taps, over all users, that are estimated for an antenna.
	Unknowns int
}

func (s Size) samples() int { return 2 * s.Antennas }

// Outputs returns the number of outputs at one time.
func (s Size) Outputs() int { return s.samples() + s.Comparators }

func (s Size) streams() int { return s.Users * pam.For(s.SymbolBits).Axes }

// linearFilter returns the memory that it takes to make a linear filter, which is the covariance of its outputs.
func linearFilter(outputs int) (values int, err error) {
	return outputs * outputs, signs.CheckOrder(outputs)
}
