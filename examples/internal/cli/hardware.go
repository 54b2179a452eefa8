package cli

import (
	"fmt"
	"io"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/sim"
)

// Wires is the flags that restrict which samples a comparator may join.
type Wires struct {
	flags    *Flags
	disjoint bool
	reach    int
}

// AddWires adds the flags -disjoint and -reach.
func (f *Flags) AddWires() *Wires {
	w := &Wires{flags: f}
	f.Switch("disjoint", "let each sample feed one comparator at most, which allows 1 per antenna", &w.disjoint)
	Define(f, "reach", "", "compare only antennas at most this `number` apart", &w.reach, Count[int])
	return w
}

// Wiring returns the restriction that the flags put on an array of so many antennas.
func (w *Wires) Wiring(antennas int) (wiring sim.Wiring, err error) {
	wiring.Disjoint = w.disjoint
	if w.flags.Given["reach"] {
		wiring.Allowed, err = comparator.Neighbours(antennas, w.reach)
	}
	return wiring, err
}

// Usual returns the default number of comparators, which is two for each antenna. It is one for each
// where the wiring has room for no more.
func (w *Wires) Usual(antennas int) int {
	withinAntennas := antennas == 1 || w.flags.Given["reach"] && w.reach == 0
	if w.disjoint || withinAntennas {
		return antennas
	}
	return 2 * antennas
}

// The help of the flags for a board's defects.
const (
	OffsetHelp = "deviation of each output's offset, as a `share` of the samples' RMS, such as 0.1 or 10%"
	NoiseHelp  = "deviation of the noise in each decision, as a `share` of the samples' RMS"
	FlipsHelp  = "`share` of the decisions that are inverted"
	StuckHelp  = "`number` of outputs that never change"
)

// NoteLargeShares writes a note if a defect's flag has a share of 1 or more, which was probably meant as a percentage.
func NoteLargeShares(notes io.Writer, name string, shares ...float64) {
	for _, share := range shares {
		if share >= 1 {
			Note(notes, fmt.Sprintf("-%s %v is %.6g%% of the samples' RMS; did you mean %[2]v%%?", name, share, 100*share))
			return
		}
	}
}
