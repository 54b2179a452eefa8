package main

import (
	"errors"
	"fmt"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

func (c *config) receiver(kind cli.Option[receiverKind], antennas int) (r sim.Receiver, err error) {
	r = sim.Receiver{Name: kind.Name, Plain: c.plain, Unaware: c.unaware}
	wiring, err := c.wires.Wiring(antennas)
	if err != nil {
		return r, err
	}
	comparators := c.wires.Usual(antennas)
	if c.Given["comparators"] {
		comparators = c.lists.Comparators[0]
	}
	switch kind.Value {
	case none, adc:
	case random:
		r.Design = sim.Random{Comparators: comparators, Wiring: wiring}
	case sinr:
		r.Design = sim.SequentialSINR{Comparators: comparators, Wiring: wiring}
	case greedy:
		if c.passes < 1 {
			return r, fmt.Errorf("-passes is %d, want at least 1", c.passes)
		}
		r.Design = sim.Greedy{Comparators: comparators, Wiring: wiring, Passes: c.passes}
	case full:
		r.Design = sim.Full{}
	case fixed:
		if r.Design = (sim.Fixed{Network: c.wired}); c.wired.Antennas() != antennas {
			return r, fmt.Errorf("%s is for %d antennas, and the study has %d", c.network, c.wired.Antennas(), antennas)
		}
	case adc2:
		r.Quantizer = bussgang.TwoBit()
	case adc3:
		r.Quantizer = bussgang.ThreeBit()
	case unquantized:
		r.Unquantized = true
	}
	return r, err
}

func (c *config) readNetwork() (*comparator.Network, error) {
	if c.network == "" {
		return nil, errors.New("receiver fixed needs -network FILE")
	}
	return cli.ReadNetwork(c.network)
}

// variants pairs a 1-bit receiver with each estimator, detector and number of turbo passes.
// The name says which, as in greedy/ls+ep*2, unless LMMSE is the only one. ADCs get each resolution.
func (c *config) variants(kind receiverKind, r sim.Receiver) (list []sim.Receiver) {
	switch {
	case kind == adc:
		for _, r.ADCBits = range c.bits {
			r.Name = fmt.Sprint(adcPrefix, r.ADCBits)
			list = append(list, r)
		}
		return list
	case r.Quantizer != nil || r.Unquantized:
		return []sim.Receiver{r}
	}
	for _, e := range c.estimators {
		for _, d := range c.detectors {
			v := r
			v.Estimator, v.Detector = e.Value, d.Value
			if len(c.estimators) > 1 || e.Value != nil {
				v.Name += "/" + e.Name
			}
			if len(c.detectors) > 1 || d.Value != nil {
				v.Name += "+" + d.Name
			}
			list = append(list, c.withTurbo(v, takesPriors(d))...)
		}
	}
	return list
}

const adcPrefix = "adc-"

func takesPriors(d cli.Option[sim.Detector]) bool {
	_, linear := d.Value.(sim.LinearDetector)
	return d.Value != nil && !linear
}

func (c *config) withTurbo(r sim.Receiver, able bool) (list []sim.Receiver) {
	if !able {
		return []sim.Receiver{r}
	}
	for _, passes := range c.turbo {
		v := r
		if v.TurboPasses = passes; passes > 1 {
			v.Name += fmt.Sprint("*", passes)
		}
		list = append(list, v)
	}
	return list
}
