package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

// adcPrefix starts the name of a receiver with uniform ADCs, as in adc-4.
const adcPrefix = "adc-"

// receiversOf returns the receivers that one name in -receivers stands for, on an array of so many antennas.
func (c *config) receiversOf(kind cli.Option[receiverKind], antennas int) ([]sim.Receiver, error) {
	r := sim.Receiver{Name: kind.Name, Plain: c.plain, Unaware: c.unaware}
	switch kind.Value {
	case none, random, sinr, greedy, full, fixed:
		design, err := c.design(kind.Value, antennas)
		if err != nil {
			return nil, err
		}
		r.Design = design
		return c.withEstimatorsAndDetectors(r), nil
	case adc:
		return c.withResolutions(r), nil
	case adc2:
		r.Quantizer = bussgang.TwoBit()
	case adc3:
		r.Quantizer = bussgang.ThreeBit()
	case unquantized:
		r.Unquantized = true
	}
	return []sim.Receiver{r}, nil
}

// design returns what chooses the comparators of a 1-bit receiver. It is nil for ADCs alone.
func (c *config) design(kind receiverKind, antennas int) (design sim.Design, err error) {
	wiring, err := c.wires.Wiring(antennas)
	if err != nil {
		return nil, err
	}
	comparators := c.wires.Usual(antennas)
	if c.Given["comparators"] {
		comparators = c.lists.Comparators[0] // The study's Grid sets any further ones.
	}
	switch kind {
	case random:
		design = sim.Random{Comparators: comparators, Wiring: wiring}
	case sinr:
		design = sim.SequentialSINR{Comparators: comparators, Wiring: wiring}
	case greedy:
		if c.greedyPasses < 1 {
			return nil, fmt.Errorf("-passes is %d, want at least 1", c.greedyPasses)
		}
		design = sim.Greedy{Comparators: comparators, Wiring: wiring, Passes: c.greedyPasses}
	case full:
		design = sim.Full{}
	case fixed:
		if c.network.Antennas() != antennas {
			return nil, fmt.Errorf("%s is for %d antennas, and the study has %d", c.networkPath, c.network.Antennas(), antennas)
		}
		design = sim.Fixed{Network: c.network}
	case none, adc2, adc3, adc, unquantized:
	}
	return design, nil
}

// readNetwork reads the network of receiver fixed.
func (c *config) readNetwork() (err error) {
	if c.networkPath == "" {
		return errors.New("receiver fixed needs -network FILE")
	}
	c.network, err = cli.ReadNetwork(c.networkPath)
	return err
}

// withResolutions returns a copy of the receiver for each of the -bits.
func (c *config) withResolutions(r sim.Receiver) (list []sim.Receiver) {
	for _, bits := range c.adcBits {
		r.ADCBits = bits
		r.Name = fmt.Sprint(adcPrefix, bits)
		list = append(list, r)
	}
	return list
}

// withEstimatorsAndDetectors returns a copy of a 1-bit receiver for each estimator, detector and number
// of turbo passes. Its name says which, as in greedy/ls+ep*2, and leaves out an LMMSE that is the only choice.
func (c *config) withEstimatorsAndDetectors(base sim.Receiver) (list []sim.Receiver) {
	for _, estimator := range c.estimators {
		for _, detector := range c.detectors {
			r := base
			r.Estimator = estimator.Value
			r.Detector = detector.Value
			if len(c.estimators) > 1 || estimator.Value != nil {
				r.Name += "/" + estimator.Name
			}
			if len(c.detectors) > 1 || detector.Value != nil {
				r.Name += "+" + detector.Name
			}
			if takesPriors(detector) {
				list = append(list, c.withTurboPasses(r)...)
			} else {
				list = append(list, r)
			}
		}
	}
	return list
}

// withTurboPasses returns a copy of the receiver for each number in -turbo.
func (c *config) withTurboPasses(base sim.Receiver) (list []sim.Receiver) {
	for _, passes := range c.turboPasses {
		r := base
		r.TurboPasses = passes
		if passes > 1 {
			r.Name += fmt.Sprint("*", passes)
		}
		list = append(list, r)
	}
	return list
}

// takesPriors reports whether a detector can use a decoder's beliefs, which all but the linear ones can.
func takesPriors(d cli.Option[sim.Detector]) bool {
	_, linear := d.Value.(sim.LinearDetector)
	return d.Value != nil && !linear
}

func isJoint(d cli.Option[sim.Detector]) bool {
	_, joint := d.Value.(sim.JointDetector)
	return joint
}

func (c *config) hasJoint() bool { return slices.ContainsFunc(c.detectors, isJoint) }

// hasReceiver reports whether any of the kinds is among the -receivers.
func (c *config) hasReceiver(kinds ...receiverKind) bool {
	return slices.ContainsFunc(c.receivers, isAnyOf(kinds))
}

func (c *config) dropReceivers(kinds ...receiverKind) {
	c.receivers = slices.DeleteFunc(c.receivers, isAnyOf(kinds))
}

func isAnyOf(kinds []receiverKind) func(cli.Option[receiverKind]) bool {
	return func(r cli.Option[receiverKind]) bool { return slices.Contains(kinds, r.Value) }
}
