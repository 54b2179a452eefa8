package main

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim"
)

// config is the command line. Its fields are grouped as the flags are in the help.
type config struct {
	*cli.Flags
	flagOf map[*setting.Setting]string // by which -x and refusals name a setting

	base  sim.Study // the fields of the study that a flag sets directly
	lists sim.Grid  // the values of each flag that takes a list, even if there is only one

	receivers  []cli.Option[receiverKind]
	detectors  []cli.Option[sim.Detector]
	estimators []cli.Option[sim.Estimator]

	networkPath  string
	network      *comparator.Network // read from that path
	greedyPasses int
	adcBits      []int
	wires        *cli.Wires
	unaware      bool

	carriers    carriers
	plain       bool
	turboPasses []int
	band        band

	model      modelKind
	rician     channel.Rician
	kronecker  channel.Kronecker
	pathLoss   channel.PathLoss
	userPowers []float64 // in dB
	channels   *cli.Channels

	result  string // the path of the result file
	workers int
	memory  int64 // in bytes
	shard   shard
	merge   bool
	check   bool

	csv          string
	x            *axis // nil for the first that varies
	show         bool
	labels       []string
	crossingRate float64
	figure       figure
}

const usage = `Sweep measures receivers with 1-bit ADCs and comparators.

Examples:
  sweep -snr 0,10 -receivers none,greedy -detectors lmmse,list -plot ber.png
  sweep -snr 10 -comparators 0:16:96 -receivers random,greedy -plot size.pdf
  sweep -file channels.mat -users 4 -csv ber.csv
  sweep -channels 1000000 -errors 500 -result long.json     (run again to resume)
  sweep -shard 0/4 -result part-0.json; ...; sweep -merge part-*.json -csv ber.csv

A LIST of numbers is like 0,10 or first:step:last. Flags may be in any letter case.
`

func newConfig() *config {
	c := &config{Flags: cli.NewFlags(usage), flagOf: map[*setting.Setting]string{}, shard: shard{index: 0, count: 1}}
	c.addCommon()
	c.addHardware()
	c.addDisturbances()
	c.addKnowledge()
	c.addCode()
	c.addBand()
	c.addChannels()
	c.addLongStudies()
	c.addTablesAndPlots()
	return c
}

// sets records that a flag sets one of the table's settings, and returns the flag's name.
func (c *config) sets(s *setting.Setting, flag string) string {
	c.flagOf[s] = flag
	return flag
}

func (c *config) addCommon() {
	f, s := c.Flags, &c.base
	f.Section("Common")
	cli.List(f, c.sets(setting.Antennas, "antennas"), "16", "`list` of array sizes; a -file or -network sets its own", &c.lists.Antennas, counts)
	cli.List(f, c.sets(setting.Users, "users"), "4", "`list` of numbers of users; with -file, the first so many, and all unless given", &c.lists.Users, counts)
	cli.List(f, c.sets(setting.Comparators, "comparators"), "", "`list` of sizes for random, sinr and greedy (default 2 per antenna)", &c.lists.Comparators, counts)
	cli.List(f, c.sets(setting.SNR, "snr"), "-10:5:30", "`list` of SNRs in dB, per user and antenna", &s.SNR, cli.Ranges(cli.Decibels))
	cli.Many(f, "receivers", "none,random,sinr,greedy,full,unquantized", "`list` of receivers to compare", &c.receivers, receivers)
	cli.Many(f, "detectors", "lmmse", "`list` of detectors for the 1-bit receivers", &c.detectors, detectors)
	cli.One(f, "metric", "ber", "`name` of what to measure", &s.Metric, metrics)
	cli.One(f, "constellation", "qpsk", "`name` of the symbols", &s.Constellation, cli.Constellations)
	cli.Define(f, "channels", "200", "`number` of channel realizations, and the cap on a stop rule; a -file's own unless given", &s.Channels, cli.Count[int])
	cli.Define(f, "vectors", "1000", "`number` of symbol vectors on each channel", &s.Vectors, cli.Count[int])
	f.Text("csv", "write the points to this `file`; - is standard output, and moves the table to standard error", &c.csv)
	f.Text("plot", "draw the curves in this .png, .svg, .pdf or .eps `file`", &c.figure.path)
}

func (c *config) addHardware() {
	f := c.Flags
	f.Section("Hardware; each defect takes a list too")
	f.Text("network", "text or JSON `file` of the network of receiver fixed, which it adds to the default -receivers", &c.networkPath)
	cli.Define(f, "passes", "1", "`number` of passes of greedy", &c.greedyPasses, cli.Count[int])
	cli.List(f, "bits", "2:8", "`list` of resolutions for receiver adc", &c.adcBits, counts)
	c.wires = f.AddWires()
	cli.List(f, c.sets(setting.Offset, "offset"), "", cli.OffsetHelp, &c.lists.Offset, shares)
	cli.List(f, c.sets(setting.Noise, "input-noise"), "", cli.NoiseHelp, &c.lists.Noise, shares)
	cli.List(f, c.sets(setting.FlipRate, "flips"), "", cli.FlipsHelp, &c.lists.FlipRate, shares)
	cli.List(f, c.sets(setting.Stuck, "stuck"), "", cli.StuckHelp, &c.lists.Stuck, counts)
	cli.List(f, c.sets(setting.Inverted, "inverted"), "", "`number` of outputs that are wired the wrong way round, of which no receiver is told", &c.lists.Inverted, counts)
	f.Switch("unaware", "take the hardware for perfect, and the link for still and free of interferers", &c.unaware)
}

func (c *config) addKnowledge() {
	f, s := c.Flags, &c.base
	f.Section("What receivers know of the channel")
	cli.One(f, "knowledge", "perfect", "`name` of what they know", &s.Knowledge, knowledge)
	cli.Many(f, "estimators", "lmmse", "`list` of channel estimators for the 1-bit receivers", &c.estimators, estimators)
	cli.List(f, c.sets(setting.Slots, "slots"), "", "`list` of numbers of pilot slots (default 1 per user)", &c.lists.Slots, counts)
	cli.One(f, "pilots", "dft", "`name` of a flat link's pilots", &s.ZadoffChu, pilots)
	cli.Define(f, "lambda", "0.8", "squared correlation of the channel across a step, a `share`, when outdated or tracked", &s.Lambda, cli.Share)
	cli.Define(f, "blocks", "10", "`number` of blocks of pilots, when tracked", &s.Blocks, cli.Count[int])
	f.Switch("plain", "take the known channel for the true one, instead of being robust", &c.plain)
}

func (c *config) addCode() {
	f := c.Flags
	f.Section("Coded links: each user sends one codeword in the -vectors of a channel")
	cli.Define(f, "code-rate", "1/2", "`ratio` of message bits to coded bits; implies -metric bler", &c.base.CodeRate, cli.Ratio)
	cli.List(f, "turbo", "1", "`list` of the most passes between detector and decoder, for list, joint, ep and map", &c.turboPasses, counts)
}

func (c *config) addChannels() {
	f := c.Flags
	f.Section("Drawn channels")
	cli.One(f, "model", "rayleigh", "`name` of the fading", &c.model, models)
	cli.Define(f, "rician-k", "1", "`ratio` of line-of-sight to scattered power, such as 10 or 10dB, for rician", &c.rician.K, cli.PowerRatio)
	cli.Define(f, "antenna-correlation", "0.5", "correlation `r` of neighbouring antennas, for kronecker", &c.kronecker.Antenna, cli.Share)
	cli.Define(f, "user-correlation", "0", "correlation `r` of neighbouring users, for kronecker", &c.kronecker.User, cli.Share)
	cli.Define(f, "radius", "500", "radius of the cell in `metres`, for pathloss", &c.pathLoss.Radius, cli.Metres)
	cli.Define(f, "min-distance", "40", "least distance of a user in `metres`, for pathloss", &c.pathLoss.MinDistance, cli.Metres)
	cli.Define(f, "exponent", "3", "`power` of the distance by which a signal falls, for pathloss", &c.pathLoss.Exponent, cli.Number)
	f.Section("Users")
	cli.List(f, "user-powers", "", "`list` of each user's gain in dB, on top of its channel", &c.userPowers, cli.Ranges(cli.Decibels))
	f.Switch("per-user", "give each user's error rate too", &c.base.PerUser)
	f.Section("Channels from a file")
	c.channels = f.AddChannels()
}

func (c *config) addLongStudies() {
	f, s := c.Flags, &c.base
	f.Section("Long studies")
	cli.Define(f, "errors", "", "stop a point at this `number` of errors", &s.Stop.Errors, cli.Count[int64])
	cli.Define(f, "width", "", "stop a point when its 95% interval is this `share` of its value, such as 20%", &s.Stop.Width, cli.Share)
	cli.Define(f, "target", "", "skip a curve's higher SNRs once it is under this error `rate`", &s.Stop.Floor, cli.Share)
	f.Text("result", "save the counts to this JSON `file` as the run goes, and resume from it, also with more channels, receivers, or values in any list", &c.result)
	cli.Define(f, "seed", "1", "`number` behind all randomness", &s.Seed, cli.Seed)
	cli.Define(f, "workers", fmt.Sprint(runtime.GOMAXPROCS(0)), "`number` of channels to run at once", &c.workers, cli.Count[int])
	cli.Define(f, "memory", "2", "`GiB` that the designs, estimators and detectors of all workers may take; fewer workers run if need be", &c.memory, gibibytes)
	cli.Define(f, "shard", "", "run part `i/n` of the study, counted from 0; needs -result", &c.shard, parseShard)
	f.Switch("merge", "merge the result files named on the command line, instead of running", &c.merge)
	f.Switch("check", "only check the flags, and that -result can be resumed", &c.check)
}

func (c *config) addTablesAndPlots() {
	f := c.Flags
	f.Section("Tables and plots")
	cli.One(f, "x", "", "`name` of the x-axis, if not the first that has several values", &c.x, c.axes())
	f.Switch("show", "show the result files named on the command line together, finished or not, instead of running", &c.show)
	cli.Define(f, "labels", "", "your own `names` for the curves in order, or for the files of -show, with commas or semicolons between them", &c.labels, parseLabels)
	cli.Define(f, "snr-at", "", "print the SNR at which each curve falls to this error `rate`, such as 1%", &c.crossingRate, parseCrossing)
	c.figure.addFlags(f)
}

// words returns the flag that sets each argument which the library's errors name or blame.
func (c *config) words() check.Words {
	words := check.Words{
		"ADCBits":             "-bits",
		"Blocks":              "-blocks",
		"Channels":            "-channels",
		"CodeRate":            "-code-rate",
		"Design":              "-comparators",
		"Detector":            "-detectors",
		"Estimator":           "-estimators",
		"Exponent":            "-exponent",
		"Knowledge":           "-knowledge",
		"Lambda":              "-lambda",
		"Metric":              "-metric",
		"MinDistance":         "-min-distance",
		"Normalize":           "-normalize",
		"Passes":              "-passes",
		"Plain":               "-plain",
		"Radius":              "-radius",
		"Receivers":           "-receivers",
		"Stop.Errors":         "-errors",
		"Stop.Floor":          "-target",
		"Stop.Width":          "-width",
		"Tones":               "-tones",
		"TurboPasses":         "-turbo",
		"Unaware":             "-unaware",
		"UserPowers":          "-user-powers",
		"Vectors":             "-vectors",
		"the Rician factor K": "-rician-k",

		// No flag takes these as an error prints them.
		"Carrier":      "carrier",
		"DelaySpreads": "delay spread",
		"Prior":        "estimators' prior",
		"Profiles":     "profile",
		"k":            "a message's length in bits",
	}
	for s, flag := range c.flagOf {
		if name := cmp.Or(s.Grid, s.Study); name != "" && s.Unit == nil {
			words[check.Name(name)] = "-" + flag
		}
	}
	return words
}
