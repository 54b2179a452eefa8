package main

import (
	"errors"
	"io"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/examples/internal/chart"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/check"
)

// config is the command line.
type config struct {
	*cli.Flags
	channels *cli.Channels
	wires    *cli.Wires

	users        int
	comparators  int
	mostChannels int // or 0 for all
	snr          float64
	defects      comparator.Defects
	seed         uint64
	save, plot   string
}

const usage = `Wiring designs one fixed network, for a board with no crossbar. It designs on half of
your channels, and tests on the other half. Without -file it draws correlated ones.

Each tone of a frequency response counts as one flat channel, in the order of the file.
No tone's frequency enters the design or the test, so -centred has no effect here. It is
accepted so that a file takes the same flags as in sweep.

Example:
  wiring -file site.mat -comparators 32 -reach 4 -offset 10% -save wiring.txt -plot wiring.png
`

func parseFlags(args []string, help io.Writer) (*config, error) {
	f := cli.NewFlags(usage)
	c := &config{Flags: f}
	f.Section("The board")
	cli.Define(f, "comparators", "", "`number` in the wiring (default 32, or as many as there is room for)", &c.comparators, cli.Count[int])
	c.wires = f.AddWires()
	cli.Define(f, "offset", "", cli.OffsetHelp, &c.defects.Offset, cli.Share)
	cli.Define(f, "input-noise", "", cli.NoiseHelp, &c.defects.Noise, cli.Share)
	cli.Define(f, "flips", "", cli.FlipsHelp, &c.defects.FlipRate, cli.Share)
	cli.Define(f, "stuck", "", cli.StuckHelp, &c.defects.Stuck, cli.Count[int])
	f.Section("The channels")
	c.channels = f.AddChannels()
	cli.Define(f, "tones", "64", "`number` of tones on which paths are taken, each for a channel", &c.channels.Tones, cli.Count[int])
	cli.Define(f, "spacing", "30", "distance between those tones, in `kHz`", &c.channels.Spacing, cli.Spacing)
	cli.Define(f, "users", "4", "take the first `number` of users, or all if there are fewer and this is not given", &c.users, cli.Count[int])
	cli.Define(f, "channels", "", "use at most this `number` of the file's channels, evenly spaced", &c.mostChannels, cli.Count[int])
	cli.Define(f, "snr", "10", "in `dB`, per user and antenna", &c.snr, cli.Decibels)
	cli.Define(f, "seed", "1", "`number` behind all randomness", &c.seed, cli.Seed)
	f.Section("Output")
	f.Text("save", "write the wiring to this `file`, for sweep -network: JSON if it ends in .json, and otherwise text", &c.save)
	f.Text("plot", "draw the wiring in this .png, .svg, .pdf or .eps `file`", &c.plot)

	if err := f.Parse(args, help); err != nil {
		return nil, err
	}
	if len(f.Args) > 0 {
		return nil, cli.Unexpected(f.Args[0])
	}
	rules := append(c.channels.Rules(),
		cli.Needs("channels", "-file, and at least 1", c.channels.Path != "" && c.mostChannels > 0),
		cli.Needs("tones", "a number from 1 to 4096", c.channels.Tones >= 1 && c.channels.Tones <= check.MaxTones),
		cli.Needs("tones spacing", "-delays; the tones of a response are the file's own", f.Given["delays"]),
	)
	return c, errors.Join(f.Check(rules), c.checkOutputs())
}

func (c *config) checkOutputs() error {
	if c.plot != "" {
		if _, err := chart.Format(c.plot); err != nil {
			return err
		}
	}
	inputs := []string{c.channels.Path}
	return cli.CheckOutputs(inputs, cli.Output{Path: c.save, Kind: cli.Network}, cli.Output{Path: c.plot, Kind: cli.Plot})
}
