package main

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/setting"
)

// fullTurn is the phase step, in radians, of a carrier that is off by the whole symbol rate or tone spacing.
const fullTurn = 2 * math.Pi

func (c *config) addDisturbances() {
	f := c.Flags
	f.Section("Drift and interferers, which the joint detectors learn; each takes a list too")
	cli.List(f, c.sets(setting.Carrier, "carrier"), "", "each user's carrier offset, up or down, as a `share` of the symbol rate, such as 0.15%; with OFDM, of the tone spacing, or in Hz", &c.carriers, parseCarriers)
	cli.List(f, c.sets(setting.PhaseNoise, "phase-noise"), "", "deviation of each user's random phase step from vector to vector, or over an OFDM symbol without its prefix, in `radians`", &c.lists.PhaseNoise, shares)
	cli.List(f, c.sets(setting.Ageing, "ageing"), "", "1 less the channel's correlation from slot to slot, a `share`", &c.lists.Ageing, shares)
	cli.List(f, c.sets(setting.Interferers, "interferers"), "", "`number` of further users, who send no pilots", &c.lists.Interferers, counts)
	cli.List(f, c.sets(setting.InterfererGain, "interferer-gain"), "0", "each interferer's power in `dB` over a user's", &c.lists.InterfererGain, cli.Ranges(cli.Decibels))
}

// carriers is the list of -carrier.
type carriers struct {
	values  []float64
	inHertz bool // If not, they are shares of the symbol rate or of the tone spacing.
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

// carrierSteps returns each carrier offset as the phase, in radians, by which it turns a user in one
// vector, or in one OFDM symbol without its prefix.
func (c *config) carrierSteps() (steps []float64) {
	for _, share := range c.carriers.values {
		if c.carriers.inHertz {
			share /= c.band.spacing * 1e3
		}
		steps = append(steps, fullTurn*share)
	}
	return steps
}
