package main

import (
	"errors"
	"fmt"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/check"
)

// flagOf holds the flag for each name in the library's errors and notes.
var flagOf = check.Words{
	"the network":    "-network",
	"Ageing":         "-ageing",
	"Code":           "-code-rate",
	"Constellation":  "-constellation",
	"FlipRate":       "-flips",
	"interferers":    "-interferers",
	"Noise":          "-input-noise",
	"Offset":         "-offset",
	"PhaseNoise":     "-phase-noise",
	"Pilots":         "-pilots",
	"Prefix":         "-prefix",
	"Vectors":        "-vectors",
	"WithCarrier":    "-carrier",
	"WithChannels":   "-channel",
	"WithColumns":    "-columns",
	"WithDefects":    "-offset, -input-noise and -flips",
	"WithPasses":     "-turbo",
	"WithSNR":        "-snr",
	"WithStart":      "-start",
	"WithUserPowers": "-user-powers",
	"WithVariable":   "FILE:NAME",
	"WithWorkers":    "-workers",
}

func (c *config) knownChannel() bool { return c.channel.path != "" }
func (c *config) wideband() bool     { return c.Given["tones"] }
func (c *config) coded() bool        { return c.Given["code-rate"] }
func (c *config) shaped() bool       { return c.Given["profile"] || c.Given["delay-spread"] }

// checkRules refuses flags that are missing, that are out of range, or that would have no effect.
func (c *config) checkRules() error {
	switch {
	case c.capture.path == "" && c.paths.pilots != "":
		const allowed = "pilots users slots seed tones used null-dc"
		if err := c.Only("write-pilots", allowed, "without a capture only writes the pilots"); err != nil {
			return err
		}
	case c.capture.path == "":
		return errors.New("name a capture, or give -write-pilots; see -h")
	case c.network == "":
		return errors.New("-network must name the board's network file, as wiring saves it")
	case !c.Given["vectors"]:
		return errors.New("-vectors must give the number of data vectors in a block")
	}
	if !c.knownChannel() && !c.Given["users"] && c.ownPilots() {
		return errors.New("give -pilots FILE, or -users for our own pilots, or -channel FILE")
	}

	const withPilots = "pilots, and not -channel"
	err := c.Check([]cli.Rule{
		cli.Needs("pilots slots seed write-pilots user-powers estimate taps profile delay-spread", withPilots, !c.knownChannel()),
		cli.Needs("carrier phase-noise ageing interferers", withPilots+", which is taken to hold for its whole block", !c.knownChannel()),
		cli.Needs("axes delays centred normalize", "-channel", c.knownChannel()),
		cli.Needs("seed", "the scrambled pilots", sequence(c.pilots) == scrambled),
		cli.Needs("turbo interleaver", "-code-rate", c.coded()),
		cli.Needs("used null-dc prefix taps profile delay-spread spacing delays centred", "-tones", c.wideband()),
		cli.Needs("taps", "equal taps, and not a -profile", !c.shaped()),
		cli.Needs("interferers", "a flat link", !c.wideband() || c.interferers == 0),
		cli.Needs("carrier", "-tones and -spacing to be in Hz; on a flat link, give its share of the symbol rate", !c.carrier.inHertz || c.wideband()),
		cli.Needs("carrier phase-noise ageing interferers offset input-noise flips report plot", "a receiver that is not -unaware", !c.unaware),
	})
	return check.First(err, c.checkRanges())
}

// checkRanges covers the flags that this program computes with, before the library sees them.
func (c *config) checkRanges() error {
	ranges := []struct {
		name             string
		value, low, high float64
	}{
		{"users", float64(c.users), 1, check.MaxUsers},
		{"slots", float64(c.slots), 1, check.MaxSlots},
		{"code-rate", c.codeRate, 0.01, 0.95},
		{"tones", float64(c.band.tones), 2, check.MaxTones},
		{"taps", float64(c.band.taps), 1, float64(c.band.tones)},
	}
	for _, r := range ranges {
		if c.Given[r.name] && (r.value < r.low || r.value > r.high) {
			return fmt.Errorf("-%s is %.10g, want %.10g to %.10g", r.name, r.value, r.low, r.high)
		}
	}
	return nil
}
