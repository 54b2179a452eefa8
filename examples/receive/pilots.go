package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/examples/receive/internal/arrays"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// sequence is the name of pilots that need no file.
type sequence string

// On a flat link all three sequences are orthogonal. Zadoff-Chu and DFT pilots still resemble themselves a slot
// later, which makes a block's start harder to find. Under OFDM there are only scrambled pilots, which are random QPSK.
const (
	scrambled sequence = "scrambled"
	zadoffChu sequence = "zadoff-chu"
	dft       sequence = "dft"
)

// pilotsPerUser is the default number of pilot slots for each user. Pilots that barely outnumber the users
// need many blocks to be found.
const pilotsPerUser = 4

// ownPilots reports whether -pilots names a sequence, and not a file.
func (c *config) ownPilots() bool {
	return slices.Contains([]sequence{scrambled, zadoffChu, dft}, sequence(c.pilots))
}

// loadPilots returns the pilots, and completes the frame. They go symbol by symbol, then tone by tone, and
// then user by user.
func (c *config) loadPilots(f *frame, notes io.Writer) ([]complex128, error) {
	if c.ownPilots() {
		return c.makePilots(f)
	}
	source := arrays.ParseSource(c.pilots)
	return arrayfile.FromPath(source.Path, func(content *io.SectionReader) ([]complex128, error) {
		pilots, err := c.readPilots(content, source.Variable, f, notes)
		if err != nil {
			return nil, err
		}
		return pilots, checkPilotPowers(pilots, f.users, notes)
	})
}

// makePilots is loadPilots for a named sequence.
func (c *config) makePilots(f *frame) ([]complex128, error) {
	f.users = c.users
	src := rand.NewPCG(c.seed, 0)
	if f.wideband() {
		if sequence(c.pilots) != scrambled {
			return nil, fmt.Errorf("-pilots %s needs a flat link", c.pilots)
		}
		f.pilotSymbols = cmp.Or(c.slots, 1)
		pilots, err := ofdm.RandomPilots(src, f.tones, f.used, f.users, f.pilotSymbols)
		return pilots.X, err
	}

	f.pilotSymbols = cmp.Or(c.slots, pilotsPerUser*f.users)
	orthogonal := estimate.DFT
	if sequence(c.pilots) == zadoffChu {
		orthogonal = estimate.ZadoffChu
	}
	matrix, err := orthogonal(f.pilotSymbols, f.users, 1)
	if err != nil {
		return nil, err
	}
	pilots := matrix.RawCMatrix().Data
	if sequence(c.pilots) == scrambled {
		pilots = scramble(src, pilots, f.users)
	}
	return pilots, nil
}

// scramble returns pilots in which each slot or tone is turned by a random number of quarter turns.
func scramble(src rand.Source, pilots []complex128, users int) []complex128 {
	turns := [...]complex128{1, 1i, -1, -1i}
	turned := slices.Clone(pilots)
	for row := range slices.Chunk(turned, users) {
		cmplxs.Scale(turns[src.Uint64()%4], row)
	}
	return turned
}

var pilotsRole = arrays.Role{
	What:  "the pilots",
	Names: regexp.MustCompile(`(?i)^(pilots?|phi|p)$`),
	Fits:  func(v *arrayfile.Variable) bool { return v.Content == arrayfile.Numbers && v.Len() > 1 },
}

// readPilots reads an array of slots × users, or under OFDM of symbols × tones × users. An axis of length 1
// may be left out. The two axes of a flat link may also be the other way round.
func (c *config) readPilots(content *io.SectionReader, name string, f *frame, notes io.Writer) ([]complex128, error) {
	v, err := pilotsRole.Find(content, name)
	if err != nil {
		return nil, err
	}
	values, err := arrays.LoadComplex(v)
	if err != nil {
		return nil, err
	}
	axes := arrays.AxesOf(v)
	if f.wideband() {
		f.pilotSymbols, f.users, err = widebandPilotSizes(v.Shape, f.usedTones())
	} else {
		axes, err = c.flatPilotAxes(axes, notes)
		f.pilotSymbols, f.users = axes[0].Length, axes[1].Length
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("the pilots are %s, %w", arrayfile.Times(v.Shape), err)
	case c.Given["users"] && c.users != f.users, c.Given["slots"] && c.slots != f.pilotSymbols:
		return nil, fmt.Errorf("the pilots have %d slots and %d users, which is not what -slots and -users say", f.pilotSymbols, f.users)
	case f.pilotSymbols > check.MaxSlots || f.users > check.MaxUsers:
		return nil, fmt.Errorf("the pilots have %d slots and %d users, and the limits are %d and %d", f.pilotSymbols, f.users, check.MaxSlots, check.MaxUsers)
	}
	pilots := make([]complex128, axes.Len())
	for i := range pilots {
		pilots[i] = values.At(axes.Place(i))
	}
	return pilots, nil
}

// flatPilotAxes returns the axis of slots and that of users. The longer counts the slots, unless -users says otherwise.
func (c *config) flatPilotAxes(axes arrays.Axes, notes io.Writer) (arrays.Axes, error) {
	for len(axes) < 2 {
		axes = append(axes, arrays.Axis{Length: 1})
	}
	if len(axes) > 2 {
		return axes, errors.New("want slots x users, or -tones for OFDM")
	}
	rows, columns := axes[0].Length, axes[1].Length
	usersFirst := rows < columns
	if c.Given["users"] {
		usersFirst = rows == c.users && columns != c.users
	} else if usersFirst {
		cli.Note(notes, fmt.Sprintf("the pilots are taken for %d users x %d slots; if that is wrong, give -users", rows, columns))
	}
	if usersFirst {
		slices.Reverse(axes)
	}
	return axes, nil
}

// widebandPilotSizes returns the numbers of symbols and of users in an array of pilots.
func widebandPilotSizes(shape []int, usedTones int) (symbols, users int, err error) {
	switch {
	case len(shape) == 3 && shape[1] == usedTones:
		return shape[0], shape[2], nil
	case len(shape) == 2 && shape[0] == usedTones:
		return 1, shape[1], nil
	case len(shape) == 2 && shape[1] == usedTones:
		return shape[0], 1, nil
	case len(shape) == 1 && shape[0] == usedTones:
		return 1, 1, nil
	}
	return 0, 0, fmt.Errorf("want symbols x %d used tones x users; see -tones and -used", usedTones)
}

// checkPilotPowers refuses pilots that are far from the data's power of 1, and notes a smaller difference.
func checkPilotPowers(pilots []complex128, users int, notes io.Writer) error {
	const noted, refused = 1, 20 // in dB
	sends := make([]bool, users)
	for i, pilot := range pilots {
		if pilot != 0 {
			sends[i%users] = true
		}
	}
	if silent := slices.Index(sends, false); silent >= 0 {
		return fmt.Errorf("the pilots of user %d are all zeros", silent)
	}

	decibels := pilotPower(pilots)
	text := fmt.Sprintf("the pilots have a power of %.1f dB, on a scale where the data have 0 dB", decibels)
	if math.Abs(decibels) > refused {
		return fmt.Errorf("%s; scale them so that the data's symbols have a mean power of 1", text)
	}
	if math.Abs(decibels) > noted {
		cli.Note(notes, text+"; if both were sent as strongly, scale the pilots to a mean power of 1")
	}
	return nil
}

// pilotPower returns the power of the pilots in dB. Users who take turns may send as strongly as their data, or
// more strongly to make up for their pauses. So of the powers with and without the pauses, it returns the one
// that is nearer to 0 dB.
func pilotPower(pilots []complex128) float64 {
	nonzero := cmplxs.Count(func(pilot complex128) bool { return pilot != 0 }, pilots)
	energy := math.Pow(cmplxs.Norm(pilots, 2), 2)
	whileSending := 10 * math.Log10(energy/float64(nonzero))
	onAverage := 10 * math.Log10(energy/float64(len(pilots)))
	if math.Abs(onAverage) < math.Abs(whileSending) {
		return onAverage
	}
	return whileSending
}
