package detect

// Detector decides the bits behind one vector of outputs. Bits go user by
// user, in the order of [channel.Constellation.Modulate].
//
// The detectors of this package also have DetectBatch and LLRBatch, for vectors laid end to end. They may be
// shared between goroutines, and do not allocate. Their bits always agree with the signs of their LLRs.
// In any call of this package, llr may overlap z and the priors.
type Detector interface {
	// Detect sets each element of bits to 0 or 1.
	Detect(bits []byte, z []float64) error
	// LLR sets llr to ln P(0)/P(1) for each bit.
	LLR(llr, z []float64) error
}

// TurboDetector is a [Detector] that can take what a decoder says of the bits. In a turbo receiver the two
// take turns, and each gives the other its extrinsic LLRs. Package detect/receiver has that loop, as its Turbo.
type TurboDetector interface {
	Detector
	// Extrinsic is LLR given a prior LLR for each bit. A bit's result leaves out its own
	// prior, as a decoder needs; adding that gives the posterior. Priors may be infinite,
	// and beyond ±100 count as ±100. The two slices of LLRs may be the same.
	Extrinsic(llr, z, priors []float64) error
}
