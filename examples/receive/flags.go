package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

// config is the command line.
type config struct {
	*cli.Flags

	capture       source
	network       string
	columns       []int
	start         int
	vectors       int
	snr           float64 // in dB
	constellation *channel.Constellation

	pilots       string // a file, or the name of a sequence
	users, slots int
	seed         uint64
	userPowers   []float64 // in dB

	channel   source
	layout    *cli.Channels // the flags that say what the axes of -channel are
	normalize bool

	carrier            carrier
	phaseNoise, ageing float64
	interferers        int
	board              comparator.Defects
	unaware            bool

	codeRate    float64
	turbo       int
	interleaver bool

	band    bandFlags
	sent    source
	paths   outputPaths
	workers int
}

// bandFlags is the flags of a wideband link.
type bandFlags struct {
	tones, used, prefix, taps int
	nullDC                    bool
	shape                     ofdm.Shape
	spread                    float64 // in ns
	spacing                   float64 // in kHz
}

// outputPaths names the files to write. An empty one is not written.
type outputPaths struct{ bits, llr, estimate, report, plot, pilots string }

const usage = `Receive turns the outputs of a board, or another simulator's samples, into bits.

Examples:
  receive -users 4 -slots 16 -write-pilots pilots.npy       (for the transmitters)
  receive -network wiring.txt -pilots pilots.npy -vectors 100 -snr 10 -bits bits.npy capture.csv
  receive -network wiring.txt -pilots pilots.npy -vectors 100 -report report.csv -plot board.png capture.bin
  receive -network wiring.txt -channel run.mat:H -vectors 100 -sent run.mat:bits run.mat:y

The capture has one row for each slot: the ADCs' outputs and then the comparators', or complex
samples. It is a .npy, .npz, .mat or .h5 file, a CSV file, or packed bits in a .bin file. Its blocks
follow one another with no gap, and each is the pilots and then the data. FILE:NAME picks one variable
of any input. docs/receive.md has the rest.
`

func parseFlags(args []string, help io.Writer) (*config, error) {
	c := &config{Flags: cli.NewFlags(usage), interleaver: true}
	c.addCommon()
	c.addOutputs()
	c.addKnowledge()
	c.addDisturbances()
	c.addCode()
	c.addBand()
	if err := c.Parse(args, help); err != nil {
		return nil, err
	}
	if len(c.Args) > 1 {
		return nil, fmt.Errorf("unexpected argument %q; want one capture, and that is %q", c.Args[1], c.Args[0])
	}
	if len(c.Args) == 1 {
		c.capture = newSource(c.Args[0])
	}
	return c, c.checkRules()
}

func (c *config) addCommon() {
	f := c.Flags
	f.Section("Common")
	f.Text("network", "text or JSON `file` of the board's network, as wiring saves it", &c.network)
	cli.Define(f, "vectors", "", "`number` of data vectors in a block", &c.vectors, cli.Count[int])
	cli.Define(f, "snr", "10", "in `dB`, per user and antenna; if unsure, guess low", &c.snr, cli.Decibels)
	cli.One(f, "constellation", "qpsk", "`name` of the symbols", &c.constellation, cli.Constellations)
	cli.Define(f, "start", "", "the `row` at which the first block starts, counted from 0, instead of a search for the pilots", &c.start, cli.Count[int])
	cli.List(f, "columns", "", "`list` of each output's place among a CSV file's columns of logic levels, counted from 0, such as 0:63", &c.columns, cli.Places)
	cli.Define(f, "sent", "", "NumPy, MATLAB or HDF5 `file` of the bits that were sent, for the BER", &c.sent, parseSource)
	cli.Define(f, "workers", fmt.Sprint(runtime.GOMAXPROCS(0)), "`number` of blocks to detect at once", &c.workers, cli.Count[int])
}

// source is a file, and perhaps the name of one of its variables.
type source struct{ path, variable string }

// newSource reads FILE or FILE:VARIABLE. A file that exists under the whole name has no variable.
func newSource(text string) source {
	if _, err := os.Stat(text); err == nil {
		return source{path: text}
	}
	if match := withVariable.FindStringSubmatch(text); match != nil {
		return source{path: match[1], variable: match[2]}
	}
	return source{path: text}
}

var withVariable = regexp.MustCompile(`^(.*?\.\w+):(.+)$`)

func parseSource(text string) (source, error) { return newSource(text), nil }

func (c *config) addOutputs() {
	f, p := c.Flags, &c.paths
	f.Section("Outputs; an array is .npy, .mat or .csv, by its name")
	f.Text("bits", "write the bits to this `file`: blocks x vectors x users x bits of a symbol", &p.bits)
	f.Text("llr", "write ln P(0)/P(1) of each bit to this `file`", &p.llr)
	f.Text("estimate", "write the channel at the end of each block to this `file`", &p.estimate)
	f.Text("report", "write each output's offset, flip rate and verdict to this CSV `file`", &p.report)
	f.Text("plot", "draw that report in this .png, .svg, .pdf or .eps `file`", &p.plot)
}

func (c *config) addKnowledge() {
	f := c.Flags
	f.Section("Pilots")
	cli.Define(f, "pilots", string(scrambled), "NumPy, MATLAB or HDF5 `file` of slots x users, or our own sequence: scrambled, zadoff-chu or dft", &c.pilots, nonEmpty)
	cli.Define(f, "users", "", "`number` of users, unless a file says", &c.users, cli.Count[int])
	cli.Define(f, "slots", "", "`number` of our own pilots in a block (default 4 per user, or 1 OFDM symbol)", &c.slots, cli.Count[int])
	cli.Define(f, "seed", "1", "`number` behind the scrambled pilots", &c.seed, cli.Seed)
	f.Text("write-pilots", "write the pilots to this `file`; this needs no capture", &c.paths.pilots)
	cli.List(f, "user-powers", "", "`list` of about how strong each user is, in dB on top of -snr", &c.userPowers, cli.Ranges(cli.Decibels))

	f.Section("A known channel, instead of pilots")
	cli.Define(f, "channel", "", "`file` of one channel for each block, or of one for all", &c.channel, parseSource)
	c.layout = f.AddChannelLayout()
	f.Switch("normalize", "scale the channels by one factor to a mean power of 1, so that -snr is their mean SNR", &c.normalize)
}

func nonEmpty(text string) (string, error) {
	if text == "" {
		return "", errors.New("want a file, or the name of a sequence")
	}
	return text, nil
}

func (c *config) addDisturbances() {
	f := c.Flags
	f.Section("What to allow for; each is a usual size, and need not be exact")
	cli.Define(f, "carrier", "", "each user's carrier offset, as a `share` of the symbol rate (default 0.15%); with OFDM, of the tone spacing (default 2%), or in Hz", &c.carrier, parseCarrier)
	cli.Define(f, "phase-noise", "0.01", "deviation of each user's random phase step from vector to vector, or from one OFDM symbol to the next, in `radians`", &c.phaseNoise, cli.Share)
	cli.Define(f, "ageing", "0", "1 less the channel's correlation from slot to slot, a `share`", &c.ageing, cli.Share)
	cli.Define(f, "interferers", "0", "`number` of further users, who send no pilots", &c.interferers, cli.Count[int])
	cli.Define(f, "offset", "20%", cli.OffsetHelp, &c.board.Offset, cli.Share)
	cli.Define(f, "input-noise", "0", cli.NoiseHelp, &c.board.Noise, cli.Share)
	cli.Define(f, "flips", "0", cli.FlipsHelp+" even on a sound output", &c.board.FlipRate, cli.Share)
	f.Switch("unaware", "take the board for perfect and the link for still, as another simulator's may be", &c.unaware)
}

// carrier is a carrier offset.
type carrier struct {
	value   float64
	inHertz bool // or else the value is a share of the symbol rate, or of the tone spacing
}

func parseCarrier(text string) (c carrier, err error) {
	c.inHertz = strings.Contains(strings.ToLower(text), "hz")
	if c.inHertz {
		c.value, err = cli.Hertz(text)
	} else {
		c.value, err = cli.Share(text)
	}
	return c, err
}

func (c *config) addCode() {
	f := c.Flags
	f.Section("The 5G LDPC code: each user sends one codeword in a block")
	cli.Define(f, "code-rate", "", "`ratio` of message bits to coded bits; -bits and -sent are then blocks x users x message bits", &c.codeRate, cli.Ratio)
	cli.Define(f, "turbo", "3", "the most `passes` between detector and decoder", &c.turbo, cli.Count[int])
	f.Switch("interleaver", "the code has 5G's bit interleaver, unless this is -interleaver=false", &c.interleaver)
}

func (c *config) addBand() {
	f, b := c.Flags, &c.band
	f.Section("OFDM, where a row is one sample, and -vectors and -slots count symbols")
	cli.Define(f, "tones", "", "`number` of tones, which turns on OFDM", &b.tones, cli.Count[int])
	cli.Define(f, "used", "", "`number` of central tones in use, from the lowest frequency up (default all, from tone 0 up)", &b.used, cli.Count[int])
	f.Switch("null-dc", "tone 0 is empty, as in Wi-Fi", &b.nullDC)
	cli.Define(f, "prefix", "0", "`number` of rows before each symbol that hold its cyclic prefix", &b.prefix, cli.Count[int])
	cli.Define(f, "taps", "4", "the most `taps` that the channel has", &b.taps, cli.Count[int])
	cli.One(f, "profile", "tdl-a", "`name` of the delay profile; this or -delay-spread replaces the equal -taps", &b.shape, cli.Shapes)
	cli.Define(f, "delay-spread", "300", "the profile's RMS delay spread in `ns`", &b.spread, cli.DelaySpread)
	cli.Define(f, "spacing", "30", "distance between tones in `kHz`, for a profile, for -delays or for a -carrier in Hz", &b.spacing, cli.Spacing)
}
