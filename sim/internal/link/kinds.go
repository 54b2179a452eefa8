package link

// Package sim declares these two types too, and converts its values to them. Aliases there would
// hide the constants and methods from its documentation, and this package cannot import it. A test
// of package sim holds the two numberings equal.

// Metric is what a case measures, as sim.Metric describes it.
type Metric int

// These have the values of their namesakes in package sim.
const (
	BER Metric = iota
	EstimationMSE
	SumRate
	BLER
	CodedBER
	LLRRate
)

// MetricNames holds the name of each metric in files.
var MetricNames = []string{
	BER:           "ber",
	EstimationMSE: "mse_simulated",
	SumRate:       "sum_rate",
	BLER:          "bler",
	CodedBER:      "coded_ber",
	LLRRate:       "llr_rate",
}

// CountsErrors reports whether the metric is an error rate.
func (m Metric) CountsErrors() bool { return m == BER || m.coded() }

func (m Metric) coded() bool     { return m == BLER || m == CodedBER }
func (m Metric) sendsData() bool { return m.CountsErrors() || m == LLRRate }

// Knowledge is what the receivers know of the channel, as sim.Knowledge describes it.
type Knowledge int

// These have the values of their namesakes in package sim.
const (
	Perfect Knowledge = iota
	Estimated
	Outdated
	Tracked
)

// KnowledgeNames holds the name of each kind of knowledge in files.
var KnowledgeNames = []string{
	Perfect:   "perfect",
	Estimated: "estimated",
	Outdated:  "outdated",
	Tracked:   "tracked",
}

// UsesPilots reports whether the knowledge comes from pilots.
func (k Knowledge) UsesPilots() bool { return k == Estimated || k == Tracked }

// moves reports whether the channel takes steps before the data, by the study's Lambda.
func (k Knowledge) moves() bool { return k == Outdated || k == Tracked }
