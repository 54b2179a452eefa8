package estimate

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// These are round values, and the estimate hardly depends on them. At 16x4 with 32 or all
// comparators, from 0 to 30 dB, its MSE moves by under 0.3% with a step from 0.5 to 1, with
// 10 to 200 rounds, or with a tolerance from 1e-5 to 1e-2.
const (
	epStep      = 0.8  // the share of the way to its new value that a site moves in a round
	epRounds    = 50   // at most
	epTolerance = 1e-3 // the change, in standard deviations, at which the rounds end
)

// EP approximates the conditional mean E[H|z] by expectation propagation (EP), as
// the EP detector does for symbols. The Uncertainty of an estimate is its own
// posterior covariance. Where the slots decouple and there are no comparators,
// the mean and the covariance are exact.
//
// An estimate takes up to 50 rounds, each of O(τ·Nr³·Nt²) operations. If the slots
// decouple, a slot takes O(Nr³) once, and about O(Nr) a round behind a sparse network.
// Noise more than 80 dB under the strongest sample is taken to be at that level.
//
// The method comes from J. P. Cunningham, P. Hennig and S. Lacoste-Julien,
// "Gaussian probabilities and expectation propagation", arXiv:1111.6832.
type EP struct {
	training  *training
	quantizer *bussgang.Quantizer // nil behind a network

	// systems has an element for each system of the training. It is a pointer because programs may
	// compare values of EP, which a slice would forbid.
	systems *[]epSystem
}

// epSystem is a system of the training, in the form that the solver takes.
type epSystem struct {
	net   *ep.Network
	model ep.Models
	// forRounds is the model on which the sites are fitted. Where the slots decouple, the samples are
	// independent, so a cheaper model with no sources gives the same sites. Otherwise it is model.
	forRounds ep.Models
}

func newEPSystem(sys system, decoupled bool) epSystem {
	model := ep.NewModel(sys.model)
	e := epSystem{net: ep.NewNetwork(sys.front), model: model.Shared(nil)}
	e.forRounds = e.model
	if decoupled {
		model.Streams = 0 // Every source then counts as noise.
		noiseAlone := model.Independent(nil)
		e.forRounds = noiseAlone.Shared(nil)
	}
	return e
}

// NewEP returns the estimator for pilots that all pass through one network.
func NewEP(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*EP, error) {
	return newEP(sameNetwork(net), nil, pilots, prior, noiseVar)
}

// NewSwitchedEP is [NewEP] with its own network for each slot.
func NewSwitchedEP(nets []*comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*EP, error) {
	return newEP(networkPerSlot(nets), nil, pilots, prior, noiseVar)
}

// NewMultiBit returns the Bayesian estimator for ADCs that each apply q, the
// paper's 2- and 3-bit reference. Its z holds the number of each sample's cell.
func NewMultiBit(q *bussgang.Quantizer, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*EP, error) {
	if q.Thresholds() == nil {
		return nil, check.Unmade("the quantizer")
	}
	return newEP(adcsAlone, q, pilots, prior, noiseVar)
}

func newEP(networks schedule, q *bussgang.Quantizer, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*EP, error) {
	t, err := newTraining(networks, pilots, prior, noiseVar)
	if err != nil {
		return nil, err
	}
	if _, err := limit.EPCovariance(len(t.blocks), t.antennas); err != nil {
		return nil, err
	}
	var systems []epSystem
	for _, sys := range t.systems {
		systems = append(systems, newEPSystem(sys, t.decoupled))
	}
	return &EP{training: t, quantizer: q, systems: &systems}, nil
}

// Estimate implements [Estimator].
func (e *EP) Estimate(z []float64, signalVar float64) (channel.Link, error) {
	t := check.OrZero(e).training
	if err := t.checkArguments(z, signalVar); err != nil {
		return channel.Link{}, err
	}
	if e.quantizer == nil {
		if err := check.Signs("z", z); err != nil {
			return channel.Link{}, err
		}
	}
	h := t.newChannelVector()
	explained := make([]dense.Matrix, len(t.blocks))
	for i, b := range t.blocks {
		var err error
		explained[i], err = e.addBlock(h, b, t.outputsOf(b, z))
		if err != nil {
			return channel.Link{}, err
		}
	}
	uncertainty := t.uncertainty(func(i int) dense.Matrix { return explained[i] })
	return t.link(h, signalVar, uncertainty)
}

// addBlock finds the posterior of a block's sources from its outputs z. It adds the mean to the
// channel vector h, and returns the covariance that the outputs explain.
func (e *EP) addBlock(h []float64, b block, z []float64) (explained dense.Matrix, err error) {
	sys := &(*e.systems)[b.system]
	solver := sys.net.Borrow(lanes.One)
	defer solver.Release()
	system := solver.Use(&sys.forRounds)
	var problem ep.Problem
	if e.quantizer == nil {
		problem = system.Observe(z, nil)
	} else {
		low, high, err := e.cells(z, sys.model.Unit)
		if err != nil {
			return dense.Matrix{}, err
		}
		problem = system.Bound(low, high)
	}

	step := epStep
	hasComparators := len(z) > sys.model.F.Rows
	if e.training.decoupled && !hasComparators {
		step = 1 // No site depends on another, so one full step is exact.
	}
	posterior := problem.Start(ep.Priors{})
	posterior.Settle(epRounds, step, epTolerance)
	if sys.forRounds.F.Cols == 0 { // The rounds left out the sources.
		posterior = posterior.Under(&sys.model)
	}

	e.training.addSources(h, b, posterior.Mean)
	explained = posterior.Cov.Dense().T()
	explained.Mirror()
	explained.Scale(-1)
	explained.AddDiagonal(1)
	return explained, nil
}

// cells returns the ends of the quantizer's cells z, in the given unit.
func (e *EP) cells(z []float64, unit float64) (low, high []float64, err error) {
	low = make([]float64, len(z))
	high = make([]float64, len(z))
	for i, cell := range z {
		from, to, err := e.quantizer.Cell(cell)
		if err != nil {
			return nil, nil, err
		}
		low[i] = from / unit
		high[i] = to / unit
	}
	return low, high, nil
}
