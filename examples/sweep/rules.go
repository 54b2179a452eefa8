package main

import (
	"io"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

// parseFlags reads the command line, and fills in what its flags imply.
func parseFlags(args []string, help io.Writer) (*config, error) {
	c := newConfig()
	if err := c.Parse(args, help); err != nil {
		return nil, err
	}
	joint := slices.ContainsFunc(c.detectors, isJoint)
	if (joint || c.base.Metric == sim.EstimationMSE) && !c.Given["knowledge"] {
		c.base.Knowledge = sim.Estimated
	}
	if (c.Given["code-rate"] || c.Given["turbo"]) && !c.Given["metric"] {
		c.base.Metric = sim.BLER
	}
	if c.network != "" && !c.Given["receivers"] {
		c.receivers = append(c.receivers, receivers[fixed])
	}
	if c.base.Knowledge == sim.Tracked && !c.Given["receivers"] {
		c.receivers = slices.DeleteFunc(c.receivers, func(r cli.Option[receiverKind]) bool { return r.Value == unquantized })
	}
	if c.wideband() && !c.Given["receivers"] {
		c.receivers = slices.DeleteFunc(c.receivers, func(r cli.Option[receiverKind]) bool { return r.Value == sinr || r.Value == full })
	}
	c.channels.Tones, c.channels.Spacing = c.band.tones, c.band.spacing
	if c.wideband() && !c.Given["vectors"] {
		c.base.Vectors = 4
	}
	return c, c.checkCombinations()
}

// checkCombinations refuses a flag that would have no effect.
func (c *config) checkCombinations() error {
	if err := c.Check([]cli.Rule{cli.Needs(figureFlags, "-plot", c.figure.path != ""), cli.Needs("merge show", "the names of result files", len(c.Args) > 0)}); err != nil {
		return err
	}
	if c.merge {
		return c.Only("merge", "result csv plot x labels snr-at "+figureFlags, "takes the settings from the files")
	}
	if c.show {
		return c.Only("show", "csv plot x labels snr-at "+figureFlags, "only reads the files")
	}
	if c.x == byEbN0 && !countsErrors(c.base.Metric) {
		return errEbN0
	}
	if len(c.Args) > 0 {
		return cli.Unexpected(c.Args[0])
	}
	k, given := c.base.Knowledge, c.Given
	return c.Check(append(c.channels.Rules(), []cli.Rule{
		cli.Needs("taps", "equal taps, not a -profile", !c.shaped()),
		cli.Needs("model taps profile delay-spread", "drawn channels, and -file gives its own", c.channels.Path == ""),
		cli.Needs("spacing", "drawn channels, the -delays of a file's paths, or a -carrier in Hz", c.channels.Path == "" || given["delays"] || c.carriers.inHertz),
		cli.Needs("rician-k", "-model rician", c.model == rician),
		cli.Needs("antenna-correlation user-correlation", "-model kronecker", c.model == kronecker),
		cli.Needs("radius min-distance exponent", "-model pathloss", c.model == pathLoss),
		cli.Needs("network", "fixed among the -receivers", c.has(fixed)),
		cli.Needs("passes", "greedy among the -receivers", c.has(greedy)),
		cli.Needs("reach disjoint", "random, sinr or greedy among the -receivers", c.has(random, sinr, greedy)),
		cli.Needs("detectors estimators offset input-noise flips stuck inverted", "a 1-bit receiver", c.has(none, random, sinr, greedy, full, fixed)),
		cli.Needs("width", "a share of at most 1, such as 0.2 or 20%", c.base.Stop.Width <= 1),
		cli.Needs("estimators", "-knowledge estimated", k == sim.Estimated),
		cli.Needs("slots", "-knowledge estimated or tracked", k == sim.Estimated || k == sim.Tracked),
		cli.Needs("lambda", "-knowledge outdated or tracked", k == sim.Outdated || k == sim.Tracked),
		cli.Needs("blocks", "-knowledge tracked", k == sim.Tracked),
		cli.Needs("pilots", "-knowledge estimated or tracked, and no -tones", (k == sim.Estimated || k == sim.Tracked) && !c.wideband()),
		cli.Needs("carrier", "a share such as 0.15% on a flat link, which has no -spacing to turn hertz into one", c.wideband() || !c.carriers.inHertz),
		cli.Needs("carrier", "offsets of at most half the symbol rate or tone spacing; hertz take their unit, as in 600Hz", !slices.ContainsFunc(c.carrierSteps(), func(step float64) bool { return step > fullTurn/2 })),
		cli.Needs("interferer-gain", "-interferers", given["interferers"]),
		cli.Needs("unaware", "-offset, -input-noise, -flips, -stuck, a drift or -interferers", c.givesAny("offset input-noise flips stuck carrier phase-noise ageing interferers")),
		cli.Needs("plain", "a -knowledge other than perfect", k != sim.Perfect),
		cli.Needs("errors target per-user snr-at", "-metric ber, bler or coded-ber", countsErrors(c.base.Metric)),
		cli.Needs("snr-at", "several values of -snr along the x-axis", len(c.base.SNR) > 1 && (c.x == nil || c.x == bySNR || c.x == byEbN0)),
		cli.Needs("constellation", "a -metric that sends data, not mse or rate", countsErrors(c.base.Metric) || c.base.Metric == sim.LLRRate),
		cli.Needs("code-rate turbo", "-metric bler or coded-ber", c.base.Metric == sim.BLER || c.base.Metric == sim.CodedBER),
		cli.Needs("turbo", "list, joint, ep or map among the -detectors", slices.ContainsFunc(c.detectors, takesPriors)),
		cli.Needs("turbo", "counts from 1", slices.Min(c.turbo) > 0),
		cli.Needs("bits", "adc among the -receivers", c.has(adc)),
		cli.Needs("bits", "resolutions from 2 to 8; receiver none has 1", slices.Min(c.bits) > 1),
		cli.Needs("detectors", "a -metric other than mse", c.base.Metric != sim.EstimationMSE),
		cli.Needs("shard", "-result, to save the part in", c.result != ""),
	}...))
}

func (c *config) givesAny(flags string) bool {
	return slices.ContainsFunc(strings.Fields(flags), func(name string) bool { return c.Given[name] })
}

func isJoint(d cli.Option[sim.Detector]) bool {
	_, joint := d.Value.(sim.JointDetector)
	return joint
}

func (c *config) has(kinds ...receiverKind) bool {
	return slices.ContainsFunc(c.receivers, func(r cli.Option[receiverKind]) bool { return slices.Contains(kinds, r.Value) })
}
