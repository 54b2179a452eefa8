package limit

import (
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/flatbelief"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/tapbelief"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

const (
	// MAPBits is the most bits in a vector for which all candidates are listed.
	MAPBits = 16
	// mostJointVectors is the most data vectors in the block of a joint receiver.
	mostJointVectors = 1 << 16

	// JointInterferers is the most interferers that a joint receiver learns.
	JointInterferers = 64
)

// Linear returns the memory of a flat linear detector while it is made.
func Linear(s Size) (values int, err error) { return linearFilter(s.Outputs()) }

// VectorTable returns the memory of a table of all vectors with the given number of bits. A vector and its
// negative share a row.
func VectorTable(outputs, bits int) int { return outputs << (bits - 1) }

// MAP returns the memory of the exact detector, which takes no comparators.
func MAP(s Size) (values int, err error) {
	if s.Comparators > 0 {
		return 0, check.Value("the network has %d comparators, and exact MAP detection takes none", s.Comparators)
	}
	bits := s.Users * s.SymbolBits
	if err := check.Limit("the number of bits in a vector for exact MAP detection", bits, MAPBits); err != nil {
		return 0, err
	}
	values = VectorTable(s.Outputs(), bits)
	return values, check.Table("exact MAP detection", values)
}

// EP returns the memory of flat EP on one vector, which has no limit of its own.
func EP(s Size) (values int, err error) { return ep.SitesSize(s.Outputs()), nil }

// JointVectors returns the most data vectors that the block of a joint receiver may have.
func JointVectors(s Size) int {
	slots := check.MaxTable / jointSlot(s)
	if s.Adaptive { // The pilots take up slots too.
		slots -= s.Pilots.Slots
	}
	return min(mostJointVectors, slots)
}

// jointSlot returns the memory that a joint receiver keeps for each slot.
func jointSlot(s Size) int {
	senders := s.Users + s.Interferers
	values := flatbelief.SlotSize(s.samples(), s.Outputs(), senders)
	if s.Adaptive {
		values += learn.SlotSize(s.Users, s.Outputs())
	}
	if !s.Ageing {
		return values
	}
	// With ageing, the slots come in eras of at least ShortestEra. Each era has its own channel, and
	// takes a whole group of lanes, even if it leaves some unused.
	return (values*lanes.Most + flatbelief.EraSize(s.Antennas, senders)) / learn.ShortestEra
}

// Joint returns the memory of a joint receiver and its block.
func Joint(s Size) (values int, err error) {
	if s.Adaptive {
		values = s.Pilots.Slots * jointSlot(s)
		err = check.Table("the pilots of a joint receiver", values+jointSlot(s)) // with one data vector
	} else {
		values, err = EPEstimator(s)
	}
	if err != nil {
		return 0, check.Blame("Slots", err)
	}
	if err := check.Limit("the number of vectors in the block of a joint receiver", s.Vectors, JointVectors(s)); err != nil {
		return 0, check.Blame("Vectors", err)
	}
	return values + s.Vectors*jointSlot(s), nil
}

// OFDMLinear returns the memory of a wideband linear detector while it is made.
func OFDMLinear(s Size) (values int, err error) {
	if _, err := linearFilter(s.Outputs()); err != nil {
		return 0, err
	}
	values = s.Band.FiltersSize(s.samples(), s.streams(), s.Outputs())
	return values, check.Table("the OFDM filter", values)
}

// OFDMEP returns the memory of the wideband EP detector.
func OFDMEP(s Size) (values int, err error) { return series(s.Band.Tones * s.Outputs()) }

// series returns the memory of EP over a series of times, given the number of outputs of all the times.
func series(outputs int) (values int, err error) {
	values = ep.SitesSize(outputs)
	return values, check.Table("EP over all the samples", values)
}

// ofdmJointSymbol returns the memory that a wideband joint receiver keeps for each symbol.
func ofdmJointSymbol(s Size) int {
	likelihoods := 1
	if s.Ageing {
		likelihoods = 3
	}
	// A tone has its message, the symbols' covariance and their priors, and five copies of the samples.
	labels := len(pam.For(s.SymbolBits).Levels)
	onTone := s.samples()*(s.Users+5) + s.streams()*(s.streams()+labels+8)
	atTime := ep.StateSize(s.Outputs())
	return likelihoods*tapbelief.LikelihoodSize(s.Antennas, s.Pilots.Unknowns) + s.Band.Tones*(onTone+atTime)
}

// ofdmJointBlock returns the memory that a wideband joint receiver takes once, for the symbol in hand.
func ofdmJointBlock(s Size) int {
	const copies = 6 // of the taps' likelihood, and of the response in real form
	onTone := 2*s.samples()*s.Users + s.Outputs()
	return copies * (tapbelief.LikelihoodSize(s.Antennas, s.Pilots.Unknowns) + s.Band.Tones*onTone)
}

// OFDMJointSymbols returns the most data symbols in the block of a wideband joint receiver.
func OFDMJointSymbols(s Size) int {
	symbols := (check.MaxTable - ofdmJointBlock(s)) / ofdmJointSymbol(s)
	return min(mostJointVectors, symbols-s.Pilots.Slots)
}

// OFDMJoint returns the memory of a wideband joint receiver and its block.
func OFDMJoint(s Size) (values int, err error) {
	withData := func(symbols int) int { return ofdmJointBlock(s) + (s.Pilots.Slots+symbols)*ofdmJointSymbol(s) }
	err = check.First(checkTaps(s), check.Table("the wideband joint receiver with one data symbol", withData(1)))
	if err != nil {
		return 0, err
	}
	if err := check.Limit("the number of vectors in the block of a joint receiver", s.Vectors, OFDMJointSymbols(s)); err != nil {
		return 0, check.Blame("Vectors", err)
	}
	return withData(s.Vectors), nil
}
