package main

import (
	"fmt"
	"io"
	"math"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

// study builds what the flags describe, and says what it took from a file.
func (c *config) study(stdout, stderr io.Writer) (s sim.Study, err error) {
	cli.NoteLargeShares(stderr, "offset", c.lists.Offset...)
	cli.NoteLargeShares(stderr, "input-noise", c.lists.Noise...)
	s = c.base
	s.Normalize = c.channels.NormalizeEach()
	s.Antennas, s.Grid.Antennas = firstAndAll(c.lists.Antennas)
	s.Users, s.Grid.Users = firstAndAll(c.lists.Users)
	s.Board.Offset, s.Grid.Offset = firstAndAll(c.lists.Offset)
	s.Board.Noise, s.Grid.Noise = firstAndAll(c.lists.Noise)
	s.Board.FlipRate, s.Grid.FlipRate = firstAndAll(c.lists.FlipRate)
	s.Board.Stuck, s.Grid.Stuck = firstAndAll(c.lists.Stuck)
	c.setDisturbances(&s)
	_, s.Grid.Comparators = firstAndAll(c.lists.Comparators)
	s.Grid.Slots = c.lists.Slots
	for _, gain := range c.userPowers {
		s.UserPowers = append(s.UserPowers, math.Pow(10, gain/10))
	}
	if c.has(fixed) {
		if c.wired, err = c.readNetwork(); err != nil {
			return s, err
		}
		if !c.Given["antennas"] {
			s.Antennas = c.wired.Antennas()
		}
	}
	if c.channels.Path == "" {
		s.Model = [...]channel.Model{rayleigh: channel.Rayleigh{}, rician: c.rician, kronecker: c.kronecker, pathLoss: c.pathLoss}[c.model]
	}
	if c.wideband() {
		if err := c.setBand(&s, stderr); err != nil {
			return s, err
		}
	}
	s.Grid.Adapt = func(s *sim.Study) error { return c.adapt(s, stdout, stderr) }
	err = s.Grid.Adapt(&s)
	return s, err
}

// firstAndAll returns the first value, and the list if there are more.
func firstAndAll[T int | float64](list []T) (first T, all []T) {
	if len(list) > 0 {
		first = list[0]
	}
	if len(list) > 1 {
		all = list
	}
	return first, all
}

// adapt sets what depends on the numbers of antennas and users.
func (c *config) adapt(s *sim.Study, stdout, stderr io.Writer) error {
	if c.channels.Path != "" {
		if err := c.readChannels(s, stdout, stderr); err != nil {
			return err
		}
	}
	s.Receivers = nil
	for _, kind := range c.receivers {
		r, err := c.receiver(kind, s.Antennas)
		if err != nil {
			return err
		}
		s.Receivers = append(s.Receivers, c.variants(kind.Value, r)...)
	}
	return nil
}

func (c *config) readChannels(s *sim.Study, stdout, stderr io.Writer) (err error) {
	if !c.Given["users"] {
		s.Users = 0 // all
	}
	var matrices []*channel.Matrix
	if c.wideband() {
		matrices, err = c.readTaps(s, stdout, stderr)
	} else {
		matrices, err = c.channels.Read(s.Users, s.Seed, stdout, stderr)
		s.Matrices = matrices
	}
	if err != nil {
		return err
	}
	antennas, users := matrices[0].Dims()
	if c.Given["antennas"] && s.Antennas != antennas {
		return fmt.Errorf("-antennas is %d, but the file has %d; see -axes", s.Antennas, antennas)
	}
	s.Antennas, s.Users = antennas, users
	if !c.Given["channels"] {
		s.Channels = len(matrices)
	}
	return nil
}
