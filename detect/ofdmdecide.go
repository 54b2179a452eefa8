package detect

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// decide sets the LLRs of the data symbols, and returns how well all symbols fit. It leaves the beliefs at the last symbol.
func (r *ofdmRefinement) decide(s *dense.Scratch) learn.Fit {
	fit := learn.NewFit(r.sizes.Users)
	r.eachStretch(s, r.schedule.All(), func(number int, faults []ep.Fault) {
		symbol := &r.symbols[number]
		if symbol.pilots == nil {
			defer s.Rewind(s.Mark())
			r.setModel(number, true)
			symbol.series.Faults = faults
			r.restart(s, symbol)
			symbol.detect(s, symbol.LLR, ofdmRounds)
		}
		symbol.eachStream(func(tone, stream, inFrame int) {
			evidence := symbol.tones.Belief(tone, stream)
			mean, variance := real(r.labelZero()), 0.0 // of a pilot's stream
			if symbol.pilots == nil {
				mean, variance = r.frame.Scheme.Posterior(evidence, symbol.Prior(inFrame))
			}
			fit.Add(stream%r.sizes.Users, evidence, mean, variance)
		})
	})
	return fit
}

// findings returns what the beliefs hold after decide, in new memory.
func (r *ofdmRefinement) findings(fit learn.Fit) (ofdm.Link, Findings, error) {
	findings, turns := r.report(fit)
	taps, errorVars := r.belief.Estimate(turns)
	link := ofdm.Link{
		Tones:     r.sizes.Tones,
		Used:      slices.Clone(r.pilots.Used),
		SignalVar: r.signalVar,
		NoiseVar:  r.noiseVar,
	}
	powers := make([]float64, r.sizes.Users) // of the estimated taps
	for _, tap := range taps {
		h, err := channel.New(tap)
		if err != nil {
			return ofdm.Link{}, Findings{}, errDiverged
		}
		link.Taps = append(link.Taps, h)
		floats.Add(powers, h.Powers())
	}
	findings.Powers = floats.AddTo(make([]float64, len(powers)), powers, errorVars)
	floats.Scale(r.signalVar, findings.Powers)

	// The link's error also has what is unknown of the channel's size.
	floats.AddScaled(errorVars, r.sizeVar, powers)
	uncertainty, err := channel.UserPowers(r.sizes.Antennas, errorVars)
	if err != nil {
		return ofdm.Link{}, Findings{}, errDiverged
	}
	link.Uncertainty = uncertainty
	return link, findings, nil
}
