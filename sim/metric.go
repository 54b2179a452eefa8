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
	// EstimationMSE is ‖H - Ĥ‖², summed over all entries. It needs a Knowledge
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
	// LLRRate is rate.FromLLRs of each user on each channel, summed over the users, in
	// bits per channel use. It takes any detector. Its Value is too high by up to about
	// 0.7 bits for each user, divided by a user's symbols on a channel. Its Low allows for that.
	LLRRate
)

// String returns the metric as CSV files name it.
func (m Metric) String() string { return check.EnumName("sim.Metric", m, link.MetricNames...) }

func (m Metric) countsErrors() bool { return link.Metric(m).CountsErrors() }
