package link

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
)

// Config is one case of a sim.Study, without its amount of work. The fields that the two
// share are described there, and errors name them.
type Config struct {
	Metric          Metric
	Antennas, Users int
	SNR             []float64
	Receivers       []Receiver

	Model      channel.Model
	Matrices   []*channel.Matrix
	Normalize  bool
	UserPowers []float64

	Knowledge Knowledge
	Prior     *channel.Covariance
	Pilots    mat.CMatrix
	ZadoffChu bool
	Lambda    float64
	Blocks    int

	Board    comparator.Defects
	Inverted int

	Drift          channel.Drift
	Interferers    int
	InterfererGain float64

	Constellation *channel.Constellation
	Vectors       int
	CodeRate      float64
	PerUser       bool

	Band *Band
	Seed uint64

	// Slots, unless 0, replaces the pilots by so many slots or symbols of the default kind.
	Slots int
	// FirstUsers lets listed channels, pilots and powers have more than Users. The first serve.
	FirstUsers bool

	channelPower float64 // the mean power of an entry of the channels, before any UserPowers
}

// Band is sim.Band.
type Band struct {
	Tones        int
	Used         []int
	Profile      ofdm.Profile
	Taps         [][]*channel.Matrix
	PilotSymbols int
	Empty        []int
	Shape        ofdm.Shape
	DelaySpread  float64
	Spacing      float64
}

// Metric is sim.Metric.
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
var MetricNames = []string{"ber", "mse_simulated", "sum_rate", "bler", "coded_ber", "llr_rate"}

// CountsErrors reports whether the metric is an error rate.
func (m Metric) CountsErrors() bool { return m == BER || m.coded() }

func (m Metric) coded() bool     { return m == BLER || m == CodedBER }
func (m Metric) sendsData() bool { return m.CountsErrors() || m == LLRRate }

// Knowledge is sim.Knowledge.
type Knowledge int

// These have the values of their namesakes in package sim.
const (
	Perfect Knowledge = iota
	Estimated
	Outdated
	Tracked
)

// KnowledgeNames holds the name of each kind of knowledge in files.
var KnowledgeNames = []string{"perfect", "estimated", "outdated", "tracked"}

// UsesPilots reports whether the knowledge comes from pilots.
func (k Knowledge) UsesPilots() bool { return k == Estimated || k == Tracked }

func (k Knowledge) moves() bool { return k == Outdated || k == Tracked }

// faulty reports whether the 1-bit receivers' hardware errs in ways that its data sheet tells of.
func (c *Config) faulty() bool { return c.Board != comparator.Defects{} }
