package link

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
)

// Config is one case of a sim.Study, without its amount of work. The fields that the two
// share are described there, and are copied by their names. Each Study field that the table of
// package setting names must be here too, since [Link.Describe] reads it from here.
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
	// FirstUsers lets listed channels, pilots and powers have more users than Users. The first ones serve.
	FirstUsers bool

	channelPower float64 // the mean power of an entry of the channels, before any UserPowers
}

// Band has the fields of sim.Band, so that one converts to the other.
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

// faulty reports whether the 1-bit receivers' hardware errs in ways that its data sheet tells of.
func (c *Config) faulty() bool { return c.Board != comparator.Defects{} }
