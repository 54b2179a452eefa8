package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"

	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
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

// loadPilots sets the frame, with its pilots.
func (c *command) loadPilots() (err error) {
	c.frame, err = c.newFrame(nil)
	if err != nil {
		return err
	}
	if c.ownPilots() {
		c.frame.Pilots, err = c.makePilots()
		return err
	}
	file := newSource(c.pilots)
	c.frame.Pilots, err = arrayfile.FromPath(file.path, func(content *io.SectionReader) ([]complex128, error) {
		return c.readPilots(content, file.variable)
	})
	return err
}

// makePilots returns the pilots of a named sequence.
func (c *command) makePilots() ([]complex128, error) {
	slots := cmp.Or(c.slots, pilotsPerUser*c.users)
	if c.wideband() {
		slots = cmp.Or(c.slots, 1)
	}
	orthogonal := estimate.DFT
	switch name := sequence(c.pilots); {
	case name == scrambled:
		return c.frame.ScrambledPilots(rand.NewPCG(c.seed, 0), slots)
	case c.wideband():
		return nil, fmt.Errorf("-pilots %s needs a flat link", name)
	case name == zadoffChu:
		orthogonal = estimate.ZadoffChu
	}
	pilots, err := orthogonal(slots, c.users, 1)
	if err != nil {
		return nil, err
	}
	return pilots.RawCMatrix().Data, nil
}

var pilotsRole = arrayfile.Role{
	What:  "the pilots",
	Names: regexp.MustCompile(`(?i)^(pilots?|phi|p)$`),
	Fits:  func(v *arrayfile.Variable) bool { return v.Content == arrayfile.Numbers && v.Len() > 1 },
}

// readPilots reads an array of slots × users, or under OFDM of symbols × tones × users. An axis of length 1
// may be left out. The two axes of a flat link may also be the other way round. It sets the frame's users.
func (c *command) readPilots(content *io.SectionReader, name string) ([]complex128, error) {
	v, err := pilotsRole.Find(content, name)
	if err != nil {
		return nil, err
	}
	values, err := arrayfile.LoadComplex(v)
	if err != nil {
		return nil, err
	}
	axes := arrayfile.AxesOf(v)
	var slots, users int
	if c.wideband() {
		slots, users, err = widebandPilotSizes(v.Shape, c.frame.usedTones())
	} else {
		axes, err = c.flatPilotAxes(axes, c.stderr)
		slots, users = axes[0].Length, axes[1].Length
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("the pilots are %s, %w", arrayfile.Times(v.Shape), err)
	case c.Given["users"] && c.users != users, c.Given["slots"] && c.slots != slots:
		return nil, fmt.Errorf("the pilots have %d slots and %d users, which is not what -slots and -users say", slots, users)
	case slots > check.MaxSlots || users > check.MaxUsers:
		return nil, fmt.Errorf("the pilots have %d slots and %d users, and the limits are %d and %d", slots, users, check.MaxSlots, check.MaxUsers)
	}
	c.frame.Users = users
	pilots := make([]complex128, axes.Len())
	for i := range pilots {
		pilots[i] = values.At(axes.Place(i))
	}
	return pilots, nil
}

// flatPilotAxes returns the axis of slots and that of users. The longer counts the slots, unless -users says otherwise.
func (c *config) flatPilotAxes(axes arrayfile.Axes, notes io.Writer) (arrayfile.Axes, error) {
	for len(axes) < 2 {
		axes = append(axes, arrayfile.Axis{Length: 1})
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
