package sim

import (
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/link"
)

// Metric is what a study measures.
type Metric int

const (
	// BER is the bit error rate, without a code.
	BER Metric = iota
	// EstimationMSE is the mean square error ‖H - Ĥ‖², summed over all entries. It needs a Knowledge
	// other than Perfect.
	EstimationMSE
	// SumRate is the ergodic lower bound of package rate, in bits per channel
	// use. It takes a linear detector.
	SumRate
	// BLER is the block error rate. On each channel, each user sends one codeword of
	// package ldpc, interleaved and scrambled, over all the Vectors.
	BLER
	// CodedBER is the error rate of the message bits in those codewords.
	CodedBER
	// LLRRate is the rate that a detector's log-likelihood ratios allow: rate.FromLLRs of each
	// user on each channel, summed over the users, in bits per channel use. It takes any
	// detector. If a user sends N symbols on a channel, a point's Value is too high by up to
	// about 0.7/N bits for each user. The point's Low allows for that bias.
	LLRRate
)

// String returns the metric as CSV files name it.
func (m Metric) String() string { return check.EnumName("sim.Metric", m, link.MetricNames...) }

func (m Metric) countsErrors() bool { return link.Metric(m).CountsErrors() }
