package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/chanfile"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/detect/receiver"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

// frame is the frame of the flags, with the sizes that the arrays in files need.
type frame struct{ receiver.Frame }

func (f frame) wideband() bool { return f.Tones > 1 }

// usedTones returns the number of tones that carry symbols.
func (f frame) usedTones() int { return cmp.Or(len(f.Used), f.Tones) }

func (f frame) pilotSymbols() int { return len(f.Pilots) / (f.Users * f.usedTones()) }

// newFrame returns the frame of the flags, still without its pilots and its code. The listed tones carry nothing.
func (c *config) newFrame(empty []int) (f frame, err error) {
	b := c.band
	f.Frame = receiver.Frame{Users: c.users, Vectors: c.vectors, Constellation: c.constellation, Tones: max(b.tones, 1), Prefix: b.prefix}
	if b.nullDC && !slices.Contains(empty, 0) {
		empty = append(slices.Clone(empty), 0)
	}
	if !c.Given["used"] && empty == nil {
		return f, nil
	}
	available := b.tones - len(empty)
	if !c.Given["used"] {
		b.used = available
	}
	if b.used < 1 || b.used > available {
		return f, fmt.Errorf("-used is %d, want 1 to %d of the %d -tones", b.used, available, b.tones)
	}
	f.Used, err = ofdm.CentralWithout(b.tones, b.used, empty)
	return f, err
}

// newReceiver reads the network, and the pilots or the channels, and returns the receiver of the flags.
func (c *command) newReceiver() (*receiver.Receiver, error) {
	opts, err := c.options()
	if err != nil {
		return nil, err
	}
	c.net, err = cli.ReadNetwork(c.network)
	if err != nil {
		return nil, err
	}
	cli.NoteLargeShares(c.stderr, "offset", c.board.Offset)
	cli.NoteLargeShares(c.stderr, "input-noise", c.board.Noise)

	if c.knownChannel() {
		var channels [][]*channel.Matrix
		channels, err = c.loadChannels()
		opts = append(opts, receiver.WithChannels(channels...))
	} else {
		err = c.loadPilots()
	}
	if err != nil {
		return nil, err
	}

	if c.coded() { // A study in package sim has the same code, and adds a scrambler.
		var codeOpts []ldpc.Option
		if c.interleaver {
			codeOpts = append(codeOpts, ldpc.WithInterleaver(c.constellation.Bits()))
		}
		n := c.frame.UserBits()
		k := int(math.Round(c.codeRate * float64(n)))
		c.frame.Code, err = ldpc.New(k, n, codeOpts...)
		if err != nil {
			return nil, fmt.Errorf("-vectors and -code-rate ask for a code of %d bits in %d: %w", k, n, err)
		}
	}
	return receiver.New(c.net, c.frame.Frame, opts...)
}

// options returns an option for each flag that was typed. The flags' defaults are the library's.
func (c *config) options() (opts []receiver.Option, err error) {
	add := func(wanted bool, option receiver.Option) {
		if wanted {
			opts = append(opts, option)
		}
	}
	carrier := c.carrier.value
	if c.carrier.inHertz {
		carrier /= c.band.spacing * 1e3
	}
	var powers []float64
	for _, decibels := range c.userPowers {
		powers = append(powers, math.Pow(10, decibels/10))
	}
	var profile ofdm.Profile
	if c.shaped() {
		profile, err = cli.Profile(c.band.shape, c.band.spread, c.band.tones, c.band.spacing)
	} else {
		profile, err = ofdm.Uniform(c.band.taps)
	}

	add(c.Given["snr"], receiver.WithSNR(c.snr))
	add(c.Given["user-powers"], receiver.WithUserPowers(powers...))
	add(c.Given["carrier"], receiver.WithCarrier(carrier))
	add(c.Given["phase-noise"], receiver.WithPhaseNoise(c.phaseNoise))
	add(c.Given["ageing"], receiver.WithAgeing(c.ageing))
	add(c.Given["interferers"], receiver.WithInterferers(c.interferers))
	add(c.Given["offset"] || c.Given["input-noise"] || c.Given["flips"], receiver.WithDefects(c.board))
	add(c.unaware, receiver.WithIdealLink())
	add(c.shaped() || c.Given["taps"], receiver.WithProfile(profile))
	add(c.Given["start"], receiver.WithStart(c.start))
	add(c.Given["turbo"], receiver.WithPasses(c.turbo))
	add(c.Given["workers"], receiver.WithWorkers(c.workers))
	return opts, err
}

// loadChannels returns the taps of each channel in the file, and sets the frame.
func (c *command) loadChannels() ([][]*channel.Matrix, error) {
	tones := max(c.band.tones, 1)
	channels, file, err := c.readChannelFile(tones)
	if err != nil {
		return nil, fmt.Errorf("-channel: %w", err)
	}
	if file.Blank > 0 {
		return nil, fmt.Errorf("%d channels of %s are all zeros, want one for each block", file.Blank, c.channel.path)
	}
	otherTones := file.Tones != 0 && file.Tones != tones
	if otherTones || file.Depth > tones {
		return nil, fmt.Errorf("-tones is %d, and the channels of %s have %d tones or taps; a response needs all tones, with zeros for the empty ones",
			tones, c.channel.path, file.Depth)
	}
	antennas, users := channels[0][0].Dims()
	if antennas != c.net.Antennas() {
		return nil, fmt.Errorf("%s is for %d antennas, and the channels have %d; see -axes", c.network, c.net.Antennas(), antennas)
	}

	// Only -normalize can say what -snr means for channels whose mean power is far from 1.
	const unusual = 10 // dB
	power := 0.0
	for _, tap := range slices.Concat(channels...) {
		power += floats.Sum(tap.Powers()) / float64(users*len(channels))
	}
	decibels := 10 * math.Log10(power)
	if math.Abs(decibels) > unusual && !c.Given["normalize"] {
		return nil, fmt.Errorf("the channels have a mean power of %.0f dB; give -normalize if -snr is their mean SNR, "+
			"or -normalize=false if it is that of the symbols over the noise", decibels)
	}
	c.frame, err = c.newFrame(file.Empty)
	c.frame.Users = users
	return channels, err
}

// readChannelFile reads -channel as flat or as wideband channels, whichever the frame needs.
func (c *command) readChannelFile(tones int) ([][]*channel.Matrix, chanfile.File, error) {
	layout := c.layout
	layout.Path = c.channel.path
	layout.Variable = c.channel.variable
	layout.Tones = tones
	layout.Spacing = c.band.spacing
	if c.normalize {
		layout.ScaleWholeFile()
	}

	widebandAxes := layout.Wideband() || layout.Has(chanfile.Tones)
	switch {
	case c.wideband() && widebandAxes:
		return layout.ReadWideband(c.users, 0, c.stdout, c.stderr)
	case c.wideband():
		return nil, chanfile.File{}, errors.New("under OFDM, -axes must have taps or tones among them, as in -axes realizations,taps,antennas,users")
	case widebandAxes:
		return nil, chanfile.File{}, errors.New("-axes describes wideband channels, which need -tones")
	}
	file, err := layout.ReadFlat(c.users, c.stdout, c.stderr)
	oneTapEach := slices.Collect(slices.Chunk(file.Matrices, 1))
	return oneTapEach, file, err
}
