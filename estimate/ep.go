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

const (
	epStep, epRounds = 0.8, 50
	epSettled        = 1e-3 // in standard deviations
)

// EP approximates the conditional mean E[H|z] by expectation propagation, as
// the EP detector does for symbols. The Uncertainty of an estimate is its own
// posterior covariance. Where the slots decouple and there are no comparators,
// both are exact.
//
// An estimate takes up to 50 rounds, each of O(τ·Nr³·Nt²) operations. If the slots
// decouple, a slot takes O(Nr³) once, and about O(Nr) a round behind a sparse network. Noise more than 80 dB under
// the strongest sample is taken to be at that level.
//
// The method comes from J. P. Cunningham, P. Hennig and S. Lacoste-Julien,
// "Gaussian probabilities and expectation propagation", arXiv:1111.6832.
type EP struct {
	training  *training
	quantizer *bussgang.Quantizer // nil behind a network
}

// epSystem is a system of the training, as EP takes it.
type epSystem struct {
	net   *ep.Network
	model ep.Models
	// Where the slots decouple, the samples are independent, and the sites can be found with no
	// sources. Otherwise this is the model itself.
	forRounds ep.Models
}

func newEPSystem(sys system, decoupled bool) epSystem {
	model := ep.NewModel(sys.model)
	e := epSystem{net: ep.NewNetwork(sys.front), model: model.Shared(nil)}
	e.forRounds = e.model
	if decoupled {
		model.Streams = 0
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
		t.epSystems = append(t.epSystems, newEPSystem(sys, t.blocks[0].users != nil))
	}
	return &EP{training: t, quantizer: q}, nil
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
	sys := &e.training.epSystems[b.system]
	solver := sys.net.Borrow(lanes.One)
	defer solver.Release()
	solver.Use(&sys.forRounds)
	if e.quantizer == nil {
		solver.Observe(z)
	} else {
		low, high, err := e.cells(z, sys.model.Unit)
		if err != nil {
			return explained, err
		}
		solver.Bound(low, high)
	}
	solver.Start()
	step := epStep
	if b.users != nil && len(z) == sys.model.F.Rows {
		step = 1 // every sample stands alone
	}
	for range epRounds {
		solver.Match()
		if solver.Changes()[0] <= epSettled {
			break
		}
		solver.Move(step)
		solver.Infer()
	}
	if sys.forRounds.F.Cols == 0 {
		solver.Switch(&sys.model)
	}
	e.training.addSources(h, b, solver.Mean)
	explained = solver.Cov.Dense().T()
	explained.Mirror()
	explained.Scale(-1)
	explained.AddDiagonal(1)
	return explained, nil
}

// cells returns the ends of the quantizer's cells z, in the given unit.
func (e *EP) cells(z []float64, unit float64) (low, high []float64, err error) {
	low, high = make([]float64, len(z)), make([]float64, len(z))
	for i, cell := range z {
		if low[i], high[i], err = e.quantizer.Cell(cell); err != nil {
			return nil, nil, err
		}
		low[i] /= unit
		high[i] /= unit
	}
	return low, high, nil
}
