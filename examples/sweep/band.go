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
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim"
)

// defaultOFDMSymbols is the default of -vectors in a wideband study, where each counts a whole OFDM symbol.
const defaultOFDMSymbols = 4

// band is the flags of a wideband study.
type band struct {
	tones   int
	used    int
	nullDC  bool
	taps    []int
	shape   ofdm.Shape
	spreads []float64 // in ns
	spacing float64   // in kHz

	notedFewerTones bool // whether the user has been told that a file leaves fewer tones than -used
}

func (c *config) addBand() {
	f, b := c.Flags, &c.band
	f.Section("Wideband: any of these turns on OFDM, where -vectors (default 4) and -slots count its symbols")
	cli.Define(f, "tones", "64", "`number` of tones; a -file with a tones axis must have as many", &b.tones, cli.Count[int])
	cli.Define(f, "used", "", "`number` of central tones in use (default all that are not empty)", &b.used, cli.Count[int])
	f.Switch("null-dc", "leave tone 0 empty, as Wi-Fi does", &b.nullDC)
	cli.List(f, "taps", "4", "`list` of numbers of equal taps", &b.taps, counts)
	cli.One(f, "profile", "tdl-a", "`name` of the delay profile, instead of equal taps", &b.shape, cli.Shapes)
	cli.List(f, c.sets(setting.DelaySpread, "delay-spread"), "300", "`list` of the profile's RMS delay spreads, in ns unless they say so, as 0.3us does", &b.spreads, cli.Ranges(cli.DelaySpread))
	cli.Define(f, "spacing", "30", "distance between tones in `kHz`, for a profile, for -delays or for a -carrier in Hz", &b.spacing, cli.Spacing)
}

// hasNamedProfile reports whether the flags ask for a named delay profile, and not for equal taps.
// A -spacing alone does so, unless it is there to turn a -carrier in hertz into a share.
func (c *config) hasNamedProfile() bool {
	spacingIsForCarrier := c.carriers.inHertz && c.givesAny("taps tones")
	spacingIsForProfile := c.Given["spacing"] && !spacingIsForCarrier
	return c.givesAny("profile delay-spread") || spacingIsForProfile
}

// wideband reports whether any flag turns on OFDM.
func (c *config) wideband() bool {
	return c.givesAny("tones used taps") || c.band.nullDC || c.hasNamedProfile() || c.channels.Wideband()
}

// setBand gives the study its tones, and its delay profiles unless a file has the channels.
func (c *config) setBand(s *sim.Study, notes io.Writer) error {
	if err := check.Count("-tones", c.band.tones, check.MaxTones); err != nil {
		return err
	}
	used, err := c.usedTones(nil, notes)
	if err != nil {
		return err
	}
	s.Band = &sim.Band{Tones: c.band.tones, Used: used}
	switch {
	case c.channels.Path != "":
		return nil
	case c.hasNamedProfile():
		return c.band.setNamedProfile(s, notes)
	}
	return c.band.setEqualTaps(s)
}

// usedTones returns the tones that the flags ask for, among those that are not empty in a
// file. It returns nil, which stands for all tones, if none is empty and -used is not given.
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
		if !b.notedFewerTones {
			cli.Note(notes, fmt.Sprintf("-used is %d, but only %d tones are not empty, and those are used", used, available))
		}
		b.notedFewerTones = true
		used = available
	case used < 1 || used > available:
		return nil, fmt.Errorf("-used is %d, want 1 to %d of the %d -tones", used, available, b.tones)
	}
	return ofdm.CentralWithout(b.tones, used, empty)
}

// setEqualTaps gives the study a profile of equal taps for each number in -taps.
func (b *band) setEqualTaps(s *sim.Study) error {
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

// setNamedProfile gives the study the -profile at each -delay-spread.
func (b *band) setNamedProfile(s *sim.Study, notes io.Writer) error {
	s.Band.Shape = b.shape
	s.Band.Spacing = b.spacing * 1e3
	for _, spread := range b.spreads {
		s.Grid.DelaySpreads = append(s.Grid.DelaySpreads, spread*1e-9)
		profile, err := cli.Profile(b.shape, spread, b.tones, b.spacing)
		if err != nil {
			return err
		}
		b.noteCoarseSamples(notes, profile, spread)
	}
	return nil
}

// noteCoarseSamples warns if rounding a profile's delays to whole samples has left little of its shape, or
// has moved its delay spread far from the one that was asked for. All times are in ns.
func (b *band) noteCoarseSamples(notes io.Writer, profile ofdm.Profile, asked float64) {
	// At the default tones, spacing and spread, rounding widens the four profiles by 10% to 18%.
	// The tolerance lies just above that, so that the defaults get no note.
	const tolerance = 0.2
	const fewestTaps = 3
	sample := 1e6 / b.spacing / float64(b.tones)
	rounded := profile.Spread() * sample
	faithful := len(profile) >= fewestTaps && math.Abs(rounded-asked) <= tolerance*asked
	if faithful || asked == 0 {
		return
	}
	outcome := fmt.Sprintf("%d taps, with a spread of %.3g ns", len(profile), rounded)
	if len(profile) == 1 {
		outcome = "one tap, which is a flat channel"
	}
	cli.Note(notes, fmt.Sprintf("samples of %.3g ns are too coarse for %v at a -delay-spread of %.6g ns: it has %s; more -tones or a wider -spacing make them finer",
		sample, b.shape, asked, outcome))
}

// readTaps gives the study's Band the channels of the -file. It returns the first tap of each, which has its size.
func (c *config) readTaps(s *sim.Study, stdout, stderr io.Writer) (first []*channel.Matrix, err error) {
	channels, file, err := c.channels.ReadWideband(s.Users, s.Seed, stdout, stderr)
	if err != nil {
		return nil, err
	}
	if file.Tones != 0 && file.Tones != s.Band.Tones {
		return nil, fmt.Errorf("the study has %d tones, and the file %d; give -tones %[2]d, or if the file leaves out its empty tones, put them back as zeros", s.Band.Tones, file.Tones)
	}
	s.Band.Taps = channels
	s.Band.Empty = file.Empty
	for _, taps := range channels {
		first = append(first, taps[0])
	}
	s.Band.Used, err = c.usedTones(file.Empty, stderr)
	return first, err
}
