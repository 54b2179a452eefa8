package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim"
)

// band is the flags of a wideband study.
type band struct {
	tones, used int
	nullDC      bool
	taps        []int
	shape       ofdm.Shape
	spreads     []float64 // in ns
	spacing     float64   // in kHz

	saidUsed bool // that a file leaves fewer tones than -used
}

func (b *band) addFlags(f *cli.Flags) {
	f.Section("Wideband: any of these turns on OFDM, where -vectors (default 4) and -slots count its symbols")
	cli.Define(f, "tones", "64", "`number` of tones; a -file with a tones axis must have as many", &b.tones, cli.Count[int])
	cli.Define(f, "used", "", "`number` of central tones in use (default all that are not empty)", &b.used, cli.Count[int])
	f.Switch("null-dc", "leave tone 0 empty, as Wi-Fi does", &b.nullDC)
	cli.List(f, "taps", "4", "`list` of numbers of equal taps", &b.taps, counts)
	cli.One(f, "profile", "tdl-a", "`name` of the delay profile, instead of equal taps", &b.shape, cli.Shapes)
	cli.List(f, "delay-spread", "300", "`list` of the profile's RMS delay spreads, in ns unless they say so, as 0.3us does", &b.spreads, cli.Ranges(cli.DelaySpread))
	cli.Define(f, "spacing", "30", "distance between tones in `kHz`, for a profile, for -delays or for a -carrier in Hz", &b.spacing, cli.Spacing)
}

func (c *config) shaped() bool {
	onlyForCarrier := c.carriers.inHertz && (c.Given["taps"] || c.Given["tones"])
	return c.Given["profile"] || c.Given["delay-spread"] || c.Given["spacing"] && !onlyForCarrier
}

func (c *config) wideband() bool {
	return c.Given["tones"] || c.Given["used"] || c.band.nullDC || c.Given["taps"] || c.shaped() || c.channels.Wideband()
}

// setBand gives the study its tones, and its profiles unless a file has the channels.
func (c *config) setBand(s *sim.Study, notes io.Writer) (err error) {
	b := &c.band
	if err := check.Count("-tones", b.tones, check.MaxTones); err != nil {
		return err
	}
	s.Band = &sim.Band{Tones: b.tones}
	if s.Band.Used, err = c.usedTones(nil, notes); err != nil || c.channels.Path != "" {
		return err
	}
	if c.shaped() {
		return b.setShape(s, notes)
	}
	for _, taps := range b.taps {
		if taps < 1 || taps > b.tones {
			return fmt.Errorf("-taps is %d, want 1 to the %d -tones", taps, b.tones)
		}
		profile, err := ofdm.Uniform(taps)
		if err != nil {
			return err
		}
		s.Grid.Profiles = append(s.Grid.Profiles, profile)
	}
	return nil
}

// usedTones returns the tones that the flags ask for, among those that are not empty in a
// file. It returns nil if that is all tones, and the flags ask for nothing else.
func (c *config) usedTones(emptyInFile []int, notes io.Writer) ([]int, error) {
	b := &c.band
	empty := slices.Clone(emptyInFile)
	if b.nullDC && !slices.Contains(empty, 0) {
		empty = append(empty, 0)
	}
	available := b.tones - len(empty)
	used := b.used
	switch {
	case available == 0:
		return nil, errors.New("-null-dc leaves no tone to use")
	case !c.Given["used"] && empty == nil:
		return nil, nil
	case !c.Given["used"]:
		used = available
	case used > available && emptyInFile != nil:
		if !b.saidUsed {
			cli.Note(notes, fmt.Sprintf("-used is %d, but only %d tones are not empty, and those are used", used, available))
		}
		b.saidUsed = true
		used = available
	case used < 1 || used > available:
		return nil, fmt.Errorf("-used is %d, want 1 to %d of the %d -tones", used, available, b.tones)
	}
	return ofdm.CentralWithout(b.tones, used, empty)
}

// setShape gives the study a named profile at each delay spread.
func (b *band) setShape(s *sim.Study, notes io.Writer) error {
	s.Band.Shape, s.Band.Spacing = b.shape, b.spacing*1e3
	symbol := 1e6 / b.spacing // in ns
	sample := symbol / float64(b.tones)
	for _, ns := range b.spreads {
		s.Grid.DelaySpreads = append(s.Grid.DelaySpreads, ns*1e-9)
		profile, err := cli.Profile(b.shape, ns, b.tones, b.spacing)
		if err != nil {
			return err
		}
		// Rounding moves a TDL profile's spread by up to 13% at the defaults, which is no news.
		const tolerated, fewestTaps = 0.2, 3
		if drawn := profile.Spread() * sample; ns > 0 && (len(profile) < fewestTaps || math.Abs(drawn-ns) > tolerated*ns) {
			outcome := fmt.Sprintf("%d taps, with a spread of %.3g ns", len(profile), drawn)
			if len(profile) == 1 {
				outcome = "one tap, which is a flat channel"
			}
			cli.Note(notes, fmt.Sprintf("samples of %.3g ns are too coarse for %v at a -delay-spread of %.6g ns: it has %s; more -tones or a wider -spacing make them finer",
				sample, b.shape, ns, outcome))
		}
	}
	return nil
}

// readTaps takes the study's channels from the file, and returns the first tap of each.
func (c *config) readTaps(s *sim.Study, stdout, stderr io.Writer) (first []*channel.Matrix, err error) {
	channels, file, err := c.channels.ReadWideband(s.Users, s.Seed, stdout, stderr)
	if err != nil {
		return nil, err
	}
	if file.Tones != 0 && file.Tones != s.Band.Tones {
		return nil, fmt.Errorf("the study has %d tones, and the file %d; give -tones %[2]d, or if the file leaves out its empty tones, put them back as zeros", s.Band.Tones, file.Tones)
	}
	s.Band.Taps, s.Band.Empty = channels, file.Empty
	for _, taps := range channels {
		first = append(first, taps[0])
	}
	s.Band.Used, err = c.usedTones(file.Empty, stderr)
	return first, err
}
