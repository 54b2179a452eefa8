package detect

import "github.com/onebit-mimo/onebit/internal/check"

// The methods in this file are the same for every detector: each hands its call to the detector's frame.
// Embedding the frame would spare them, but a promoted method panics on a nil detector, where these
// return an error.

// Detect sets the bits behind the outputs z of one vector.
func (d *Linear) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [Linear.Detect] for vectors laid end to end.
func (d *Linear) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, several)
}

// LLR sets ln P(0)/P(1) for each bit of one vector.
func (d *Linear) LLR(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, single)
}

// LLRBatch is [Linear.LLR] for vectors laid end to end.
func (d *Linear) LLRBatch(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, several)
}

// Detect sets the bits behind the outputs z of one vector.
func (d *GAMP) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [GAMP.Detect] for vectors laid end to end.
func (d *GAMP) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, several)
}

// LLR sets ln P(0)/P(1) for each bit of one vector.
func (d *GAMP) LLR(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, single)
}

// LLRBatch is [GAMP.LLR] for vectors laid end to end.
func (d *GAMP) LLRBatch(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, several)
}

// Detect sets the bits behind the outputs z of one vector.
func (d *MAP) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [MAP.Detect] for vectors laid end to end.
func (d *MAP) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, several)
}

// LLR sets ln P(0)/P(1) for each bit of one vector.
func (d *MAP) LLR(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, single)
}

// LLRBatch is [MAP.LLR] for vectors laid end to end.
func (d *MAP) LLRBatch(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, several)
}

// Extrinsic is [MAP.LLR] given a prior for each bit, as [TurboDetector] describes.
func (d *MAP) Extrinsic(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, single)
}

// ExtrinsicBatch is [MAP.Extrinsic] for vectors laid end to end.
func (d *MAP) ExtrinsicBatch(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, several)
}

// Detect sets the bits behind the outputs z of one vector.
func (d *EP) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [EP.Detect] for vectors laid end to end.
func (d *EP) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, several)
}

// LLR sets ln P(0)/P(1) for each bit of one vector.
func (d *EP) LLR(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, single)
}

// LLRBatch is [EP.LLR] for vectors laid end to end.
func (d *EP) LLRBatch(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, several)
}

// Extrinsic is [EP.LLR] given a prior for each bit, as [TurboDetector] describes.
func (d *EP) Extrinsic(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, single)
}

// ExtrinsicBatch is [EP.Extrinsic] for vectors laid end to end.
func (d *EP) ExtrinsicBatch(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, several)
}

// Detect sets the bits behind the outputs z of one vector.
func (d *List) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [List.Detect] for vectors laid end to end.
func (d *List) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, several)
}

// LLR sets ln P(0)/P(1) for each bit of one vector.
func (d *List) LLR(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, single)
}

// LLRBatch is [List.LLR] for vectors laid end to end.
func (d *List) LLRBatch(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, several)
}

// Extrinsic is [List.LLR] given a prior for each bit, as [TurboDetector] describes.
func (d *List) Extrinsic(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, single)
}

// ExtrinsicBatch is [List.Extrinsic] for vectors laid end to end.
func (d *List) ExtrinsicBatch(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, several)
}

// Detect sets the bits behind the outputs z of one OFDM symbol.
func (d *OFDMLinear) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [OFDMLinear.Detect] for OFDM symbols laid end to end.
func (d *OFDMLinear) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, several)
}

// LLR sets ln P(0)/P(1) for each bit of one OFDM symbol.
func (d *OFDMLinear) LLR(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, single)
}

// LLRBatch is [OFDMLinear.LLR] for OFDM symbols laid end to end.
func (d *OFDMLinear) LLRBatch(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, several)
}

// Detect sets the bits behind the outputs z of one OFDM symbol.
func (d *OFDMEP) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [OFDMEP.Detect] for OFDM symbols laid end to end.
func (d *OFDMEP) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, several)
}

// LLR sets ln P(0)/P(1) for each bit of one OFDM symbol.
func (d *OFDMEP) LLR(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, single)
}

// LLRBatch is [OFDMEP.LLR] for OFDM symbols laid end to end.
func (d *OFDMEP) LLRBatch(llr, z []float64) error {
	return check.OrZero(d).frame.llr(llr, z, several)
}

// Extrinsic is [OFDMEP.LLR] given a prior for each bit, as [TurboDetector] describes.
func (d *OFDMEP) Extrinsic(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, single)
}

// ExtrinsicBatch is [OFDMEP.Extrinsic] for OFDM symbols laid end to end.
func (d *OFDMEP) ExtrinsicBatch(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, several)
}
