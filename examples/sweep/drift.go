package main

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

// fullTurn is the phase step, in radians, of a carrier that is off by the whole symbol rate or tone spacing.
const fullTurn = 2 * math.Pi

func (c *config) addDisturbances() {
	f := c.Flags
	f.Section("Drift and interferers, which the joint detectors learn; each takes a list too")
	cli.List(f, "carrier", "", "each user's carrier offset, up or down, as a `share` of the symbol rate, such as 0.15%; with OFDM, of the tone spacing, or in Hz", &c.carriers, parseCarriers)
	cli.List(f, "phase-noise", "", "deviation of each user's random phase step from vector to vector, or over an OFDM symbol without its prefix, in `radians`", &c.lists.PhaseNoise, shares)
	cli.List(f, "ageing", "", "1 less the channel's correlation from slot to slot, a `share`", &c.lists.Ageing, shares)
	cli.List(f, "interferers", "", "`number` of further users, who send no pilots", &c.lists.Interferers, counts)
	cli.List(f, "interferer-gain", "0", "each interferer's power in `dB` over a user's", &c.lists.InterfererGain, cli.Ranges(cli.Decibels))
}

// carriers is a list of carrier offsets.
type carriers struct {
	values  []float64
	inHertz bool // or else they are shares
}

func parseCarriers(text string) (c carriers, err error) {
	c.inHertz = strings.Contains(strings.ToLower(text), "hz")
	if c.inHertz && strings.Contains(text, "%") {
		return carriers{}, errors.New("want shares or hertz, and not both")
	}
	if c.inHertz {
		c.values, err = cli.Ranges(cli.Hertz)(text)
	} else {
		c.values, err = shares(text)
	}
	if err == nil && slices.Min(c.values) < 0 {
		return carriers{}, errors.New("want no sign, since each user's offset is up or down at random")
	}
	return c, err
}

// carrierSteps returns each carrier offset in radians a vector, or an OFDM symbol without its prefix.
func (c *config) carrierSteps() (steps []float64) {
	for _, share := range c.carriers.values {
		if c.carriers.inHertz {
			share /= c.band.spacing * 1e3
		}
		steps = append(steps, fullTurn*share)
	}
	return steps
}

func (c *config) setDisturbances(s *sim.Study) {
	s.Drift.Carrier, s.Grid.Carrier = firstAndAll(c.carrierSteps())
	s.Drift.PhaseNoise, s.Grid.PhaseNoise = firstAndAll(c.lists.PhaseNoise)
	s.Drift.Ageing, s.Grid.Ageing = firstAndAll(c.lists.Ageing)
	s.Interferers, s.Grid.Interferers = firstAndAll(c.lists.Interferers)
	s.InterfererGain, s.Grid.InterfererGain = firstAndAll(c.lists.InterfererGain)
	s.Inverted, s.Grid.Inverted = firstAndAll(c.lists.Inverted)
}
