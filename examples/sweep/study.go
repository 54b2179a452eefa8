package main

import (
	"fmt"
	"io"
	"math"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim"
)

// study builds the study that the flags describe. It says on stdout what it took from a file.
func (c *config) study(stdout, stderr io.Writer) (sim.Study, error) {
	s := c.base
	s.Normalize = c.channels.NormalizeEach()
	c.setLists(&s)
	for _, decibels := range c.userPowers {
		s.UserPowers = append(s.UserPowers, math.Pow(10, decibels/10))
	}
	if c.hasReceiver(fixed) {
		if err := c.readNetwork(); err != nil {
			return s, err
		}
		if !c.Given["antennas"] {
			s.Antennas = c.network.Antennas()
		}
	}
	if c.channels.Path == "" {
		s.Model = c.fading()
	}
	if c.wideband() {
		if err := c.setBand(&s, stderr); err != nil {
			return s, err
		}
	}
	// The study itself is its first case. The simulator adapts each further one.
	s.Grid.Adapt = func(s *sim.Study) error { return c.adapt(s, stdout, stderr) }
	err := s.Grid.Adapt(&s)
	return s, err
}

// setLists gives the study the first value of each list, and gives its Grid the lists that have more.
func (c *config) setLists(s *sim.Study) {
	s.Grid = c.lists
	s.Grid.Carrier = c.carrierSteps()
	for _, row := range setting.All {
		values := len(row.Listed(&s.Grid))
		if values > 0 {
			row.Choose(s, &s.Grid, 0)
		}
		if values == 1 && row != setting.Slots { // Only a Grid sets the slots.
			row.Unlist(&s.Grid)
		}
	}
}

// fading returns the channel model of -model, with its parameters.
func (c *config) fading() channel.Model {
	byKind := map[modelKind]channel.Model{
		rayleigh:  channel.Rayleigh{},
		rician:    c.rician,
		kronecker: c.kronecker,
		pathLoss:  c.pathLoss,
	}
	return byKind[c.model]
}

// adapt sets what depends on a case's numbers of antennas and users: the channels from a file, and the receivers.
func (c *config) adapt(s *sim.Study, stdout, stderr io.Writer) error {
	if c.channels.Path != "" {
		if err := c.readChannels(s, stdout, stderr); err != nil {
			return err
		}
	}
	s.Receivers = nil
	for _, kind := range c.receivers {
		list, err := c.receiversOf(kind, s.Antennas)
		if err != nil {
			return err
		}
		s.Receivers = append(s.Receivers, list...)
	}
	return nil
}

// readChannels gives the study the channels of the -file, and their sizes.
func (c *config) readChannels(s *sim.Study, stdout, stderr io.Writer) (err error) {
	if !c.Given["users"] {
		s.Users = 0 // This asks for all the users that the file has.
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
