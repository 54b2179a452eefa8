package framing

import (
	"slices"

	"gonum.org/v1/gonum/cmplxs"
)

// series is the ADCs' outputs over some slots, as one complex sequence for each antenna.
type series [][]complex128

// extend appends slots of the given number of outputs.
func (s series) extend(z []float64, outputs int) {
	for slot := range slices.Chunk(z, outputs) {
		for antenna := range s {
			s[antenna] = append(s[antenna], complex(slot[antenna], slot[len(s)+antenna]))
		}
	}
}

// drop forgets the first so many slots.
func (s series) drop(slots int) {
	for antenna := range s {
		s[antenna] = slices.Delete(s[antenna], 0, slots)
	}
}

func (s series) slots() int { return len(s[0]) }

// span is the sequences that the users' pilots can give at an antenna, through a channel of one tap.
type span struct {
	basis  [][]complex128 // orthonormal
	length int            // of a sequence
	// centred says that constant sequences are left out. Offsets and an idle board give those, and would
	// otherwise pass for a user whose pilot is constant.
	centred bool
}

// Pilots are short if they leave fewDimensions or fewer outside their span. Short pilots are searched for at a
// higher risk of a false find, so a larger value finds more weak ones at that price. With a value of 1, the trial
// got 4 in 100 captures with 4 pilots right, against 31.
const fewDimensions = 3

// outside returns the dimensions of a window that the span leaves out. All the evidence lies in those.
func (p span) outside() int {
	if p.centred {
		return p.length - len(p.basis) - 1
	}
	return p.length - len(p.basis)
}

// pilotSpan returns the span of the pilots. It is centred unless that would leave nothing inside it, or
// would cost short pilots a dimension outside it.
func pilotSpan(samples []complex128, users int) span {
	plain := newSpan(samples, users, false)
	centred := newSpan(samples, users, true)
	if len(centred.basis) == 0 || centred.outside() < min(plain.outside(), fewDimensions) {
		return plain
	}
	return centred
}

// decoySpan returns the span of a decoy. It is centred if the pilots' span is, and has no more dimensions.
func decoySpan(samples []complex128, users int, pilots span) span {
	decoy := newSpan(samples, users, pilots.centred)
	decoy.basis = decoy.basis[:min(len(decoy.basis), len(pilots.basis))]
	return decoy
}

// newSpan returns the span of samples that go time by time, and then user by user.
func newSpan(samples []complex128, users int, centred bool) span {
	p := span{length: len(samples) / users, centred: centred}
	sequences := make([][]complex128, users)
	for i, sample := range samples {
		sequences[i%users] = append(sequences[i%users], sample)
	}
	if centred {
		constant := slices.Repeat([]complex128{1}, p.length)
		withConstant := orthonormal(slices.Insert(sequences, 0, constant))
		p.basis = withConstant[1:]
	} else {
		p.basis = orthonormal(sequences)
	}
	return p
}

// orthonormal is the modified Gram-Schmidt process. It drops a sequence that the earlier ones all but contain.
func orthonormal(sequences [][]complex128) (basis [][]complex128) {
	const leastNew = 1e-3 // as a share of the norm, and well above the rounding of single precision
	for _, sequence := range sequences {
		rest := slices.Clone(sequence)
		for _, unit := range basis {
			cmplxs.AddScaled(rest, -cmplxs.Dot(unit, rest), unit)
		}
		norm := cmplxs.Norm(rest, 2)
		if norm > leastNew*cmplxs.Norm(sequence, 2) {
			cmplxs.ScaleReal(1/norm, rest)
			basis = append(basis, rest)
		}
	}
	return basis
}

// share returns the share of the energy that lies in the span, over all antennas, in the window that starts
// at the given slot. It returns 0 for a window with no energy.
func (p span) share(s series, first int) float64 {
	inside, total := 0.0, 0.0
	for _, sequence := range s {
		window := sequence[first:][:p.length]
		total += 2 * float64(p.length) // since each part is ±1
		if p.centred {
			total -= energyOf(cmplxs.Sum(window)) / float64(p.length)
		}
		for _, unit := range p.basis {
			inside += energyOf(cmplxs.Dot(unit, window))
		}
	}
	if total < 1 { // The energy is only rounding, since one change of sign alone gives more.
		return 0
	}
	return inside / total
}

func energyOf(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }
