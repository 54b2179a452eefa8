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
)

const (
	epStep, epRounds = 0.8, 50
	epSettled        = 1e-3 // in standard deviations
)

// EP approximates the conditional mean E[H|z] by expectation propagation, as
// the EP detector does for symbols. The Uncertainty of an estimate is its own
// posterior covariance. Where the slots decouple and there are no comparators,
// both are exact.
//
// An estimate takes up to 50 rounds, each of O(Nr³) operations a slot if the
// slots decouple, and of O(τ·Nr³·Nt²) otherwise. Noise more than 80 dB under
// the strongest sample is taken to be at that level.
//
// The method comes from J. P. Cunningham, P. Hennig and S. Lacoste-Julien,
// "Gaussian probabilities and expectation propagation", arXiv:1111.6832.
type EP struct {
	training  *training
	quantizer *bussgang.Quantizer // nil behind a network
}

// NewEP returns the estimator for pilots that all pass through one network.
func NewEP(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*EP, error) {
	return newEP(sameNetwork(net), nil, pilots, prior, noiseVar)
}

// NewSwitchedEP is [NewEP] with its own network for each slot.
func NewSwitchedEP(nets []*comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*EP, error) {
	return newEP(switched(nets), nil, pilots, prior, noiseVar)
}

// NewMultiBit returns the Bayesian estimator for ADCs that each apply q, the
// paper's 2- and 3-bit reference. Its outputs are cell numbers.
func NewMultiBit(q *bussgang.Quantizer, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*EP, error) {
	if q.Thresholds() == nil {
		return nil, check.Unmade("the quantizer")
	}
	return newEP(adcsAlone, q, pilots, prior, noiseVar)
}

func newEP(networks schedule, q *bussgang.Quantizer, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*EP, error) {
	t, err := newTraining(networks, pilots, prior, noiseVar)
	if err == nil {
		_, err = limit.EPCovariance(len(t.blocks), t.antennas)
	}
	if err != nil {
		return nil, err
	}
	for _, sys := range t.systems {
		t.epModels = append(t.epModels, ep.NewModel(sys.model))
	}
	return &EP{t, q}, nil
}

// Estimate implements [Estimator].
func (e *EP) Estimate(z []float64, signalVar float64) (channel.Link, error) {
	t := check.OrZero(e).training
	err := t.accept(z, signalVar)
	if err == nil && e.quantizer == nil {
		err = check.Signs("z", z)
	}
	if err != nil {
		return channel.Link{}, err
	}
	h, explained := t.vector(), make([]dense.Matrix, len(t.blocks))
	for i, b := range t.blocks {
		if explained[i], err = e.addBlock(h, b, t.outputsOf(b, z)); err != nil {
			return channel.Link{}, err
		}
	}
	uncertainty := t.uncertainty(func(i int) dense.Matrix { return explained[i] })
	return t.link(h, signalVar, uncertainty)
}

func (e *EP) addBlock(h []float64, b block, z []float64) (explained dense.Matrix, err error) {
	solver, sys, model := ep.Borrow(), e.training.systems[b.system], &e.training.epModels[b.system]
	defer solver.Release()
	if e.quantizer == nil {
		solver.Signs(model, sys.front, z)
	} else {
		for i, cell := range z {
			low, high, err := e.quantizer.Cell(cell)
			if err != nil {
				return explained, err
			}
			solver.Interval(model, i, low/model.Unit, high/model.Unit)
		}
	}
	step := epStep
	if b.users != nil && sys.outputs() == sys.model.F.Rows {
		step = 1 // every sample stands alone
	}
	solver.Start(model)
	for range epRounds {
		if solver.UpdateConstraints(step) <= epSettled {
			break
		}
		solver.Infer()
	}
	e.training.addSources(h, b, solver.Mean)
	explained = solver.Cov.T()
	explained.Mirror()
	explained.Scale(-1)
	explained.AddDiagonal(1)
	return explained, nil
}
