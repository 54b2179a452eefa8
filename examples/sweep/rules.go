package main

import (
	"io"
	"math"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim"
)

// parseFlags reads the command line, fills in what its flags imply, and checks that they go together.
func parseFlags(args []string, help io.Writer) (*config, error) {
	c := newConfig()
	if err := c.Parse(args, help); err != nil {
		return nil, err
	}
	c.implyDefaults()
	c.channels.Tones = c.band.tones
	c.channels.Spacing = c.band.spacing
	return c, c.checkCombinations()
}

// implyDefaults changes the default of a flag that was not given, where other flags call for that.
func (c *config) implyDefaults() {
	needsPilots := c.hasJoint() || c.base.Metric == sim.EstimationMSE
	if needsPilots && !c.Given["knowledge"] {
		c.base.Knowledge = sim.Estimated
	}
	if c.givesAny("code-rate turbo") && !c.Given["metric"] {
		c.base.Metric = sim.BLER
	}
	if c.wideband() && !c.Given["vectors"] {
		c.base.Vectors = defaultOFDMSymbols
	}
	if c.Given["receivers"] {
		return
	}
	if c.networkPath != "" {
		c.receivers = append(c.receivers, fixedReceiver)
	}
	if c.base.Knowledge == sim.Tracked {
		c.dropReceivers(unquantized) // The tracker is for 1-bit outputs.
	}
	if c.wideband() {
		c.dropReceivers(sinr, full)
	}
}

// checkCombinations refuses a flag that would have no effect.
func (c *config) checkCombinations() error {
	err := c.Check([]cli.Rule{
		cli.Needs(figureFlags, "-plot", c.figure.path != ""),
		cli.Needs("merge show", "the names of result files", len(c.Args) > 0),
	})
	const reportFlags = "csv plot x labels snr-at " + figureFlags
	switch {
	case err != nil:
		return err
	case c.merge:
		return c.Only("merge", "result "+reportFlags, "takes the settings from the files")
	case c.show:
		return c.Only("show", reportFlags, "only reads the files")
	case c.x == byEbN0 && !countsErrors(c.base.Metric):
		return errEbN0
	case len(c.Args) > 0:
		return cli.Unexpected(c.Args[0])
	}
	return c.Check(slices.Concat(
		c.channels.Rules(),
		c.channelRules(),
		c.receiverRules(),
		c.knowledgeRules(),
		c.disturbanceRules(),
		c.metricRules(),
		c.longStudyRules(),
	))
}

func (c *config) channelRules() []cli.Rule {
	drawn := c.channels.Path == ""
	return []cli.Rule{
		cli.Needs("taps", "equal taps, not a -profile", !c.hasNamedProfile()),
		cli.Needs("model taps profile delay-spread", "drawn channels, and -file gives its own", drawn),
		cli.Needs("spacing", "drawn channels, the -delays of a file's paths, or a -carrier in Hz", drawn || c.Given["delays"] || c.carriers.inHertz),
		cli.Needs("rician-k", "-model rician", c.model == rician),
		cli.Needs("antenna-correlation user-correlation", "-model kronecker", c.model == kronecker),
		cli.Needs("radius min-distance exponent", "-model pathloss", c.model == pathLoss),
	}
}

func (c *config) receiverRules() []cli.Rule {
	oneBit := c.hasReceiver(none, random, sinr, greedy, full, fixed)
	return []cli.Rule{
		cli.Needs("network", "fixed among the -receivers", c.hasReceiver(fixed)),
		cli.Needs("passes", "greedy among the -receivers", c.hasReceiver(greedy)),
		cli.Needs("reach disjoint", "random, sinr or greedy among the -receivers", c.hasReceiver(random, sinr, greedy)),
		cli.Needs("detectors estimators offset input-noise flips stuck inverted", "a 1-bit receiver", oneBit),
		cli.Needs("bits", "adc among the -receivers", c.hasReceiver(adc)),
		cli.Needs("bits", "resolutions from 2 to 8; receiver none has 1", slices.Min(c.adcBits) > 1),
	}
}

func (c *config) knowledgeRules() []cli.Rule {
	known := c.base.Knowledge
	sendsPilots := known == sim.Estimated || known == sim.Tracked
	return []cli.Rule{
		cli.Needs("estimators", "-knowledge estimated", known == sim.Estimated),
		cli.Needs("slots", "-knowledge estimated or tracked", sendsPilots),
		cli.Needs("lambda", "-knowledge outdated or tracked", known == sim.Outdated || known == sim.Tracked),
		cli.Needs("blocks", "-knowledge tracked", known == sim.Tracked),
		cli.Needs("pilots", "-knowledge estimated or tracked, and no -tones", sendsPilots && !c.wideband()),
		cli.Needs("plain", "a -knowledge other than perfect", known != sim.Perfect),
	}
}

func (c *config) disturbanceRules() []cli.Rule {
	// A step of over half a turn looks like a smaller one the other way.
	aliased := slices.ContainsFunc(c.carrierSteps(), func(step float64) bool { return step > math.Pi })
	// Every receiver is told of a board's defects and of interferers, but only a joint one of a drift.
	toldOfDrift := c.givesAny("carrier phase-noise ageing") && c.hasJoint()
	toldOfAnything := toldOfDrift || c.givesAny("offset input-noise flips stuck interferers")
	return []cli.Rule{
		cli.Needs("carrier", "a share such as 0.15% on a flat link, which has no -spacing to turn hertz into one", c.wideband() || !c.carriers.inHertz),
		cli.Needs("carrier", "offsets of at most half the symbol rate or tone spacing; hertz take their unit, as in 600Hz", !aliased),
		cli.Needs("interferer-gain", "-interferers", c.Given["interferers"]),
		cli.Needs("unaware", "-offset, -input-noise, -flips, -stuck or -interferers, or a drift with a joint detector", toldOfAnything),
	}
}

func (c *config) metricRules() []cli.Rule {
	metric := c.base.Metric
	snrOnX := c.x == nil || c.x == setting.SNR || c.x == byEbN0
	return []cli.Rule{
		cli.Needs("errors target per-user snr-at", "-metric ber, bler or coded-ber", countsErrors(metric)),
		cli.Needs("snr-at", "several values of -snr along the x-axis", len(c.base.SNR) > 1 && snrOnX),
		cli.Needs("constellation", "a -metric that sends data, not mse or rate", countsErrors(metric) || metric == sim.LLRRate),
		cli.Needs("code-rate turbo", "-metric bler or coded-ber", metric == sim.BLER || metric == sim.CodedBER),
		cli.Needs("turbo", "list, joint, ep or map among the -detectors", slices.ContainsFunc(c.detectors, takesPriors)),
		cli.Needs("turbo", "counts from 1", slices.Min(c.turboPasses) > 0),
		cli.Needs("detectors", "a -metric other than mse", metric != sim.EstimationMSE),
	}
}

func (c *config) longStudyRules() []cli.Rule {
	return []cli.Rule{
		cli.Needs("width", "a share of at most 1, such as 0.2 or 20%", c.base.Stop.Width <= 1),
		cli.Needs("shard", "-result, to save the part in", c.result != ""),
	}
}

// givesAny reports whether any of the flags was typed. Their names have spaces between them.
func (c *config) givesAny(flags string) bool {
	return slices.ContainsFunc(strings.Fields(flags), func(name string) bool { return c.Given[name] })
}
