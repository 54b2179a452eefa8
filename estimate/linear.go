package estimate

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// linear is an estimator with a fixed filter for each system.
type linear struct {
	training     *training
	filters      []dense.Matrix // sources × outputs
	uncertainty  *channel.Covariance
	checkOutputs func(name string, z []float64) error
}

// filterRule returns a system's filter from outputs to sources, and the covariance that the
// filter explains: the identity less the covariance of its error.
type filterRule func(s *dense.Scratch, sys system) (filter, explained dense.Matrix, err error)

func newLinear(networks schedule, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64, rule filterRule) (linear, error) {
	t, err := newTraining(networks, pilots, prior, noiseVar)
	if err != nil {
		return linear{}, err
	}
	e := linear{training: t, checkOutputs: check.Signs}
	var explainedBySystem []dense.Matrix
	for _, sys := range t.systems {
		if err := signs.CheckOrder(sys.outputs()); err != nil {
			return linear{}, err
		}
		s := dense.Borrow()
		filter, explained, err := rule(s, sys)
		s.Release()
		if err != nil {
			return linear{}, err
		}
		explained.Mirror()
		e.filters = append(e.filters, filter)
		explainedBySystem = append(explainedBySystem, explained)
	}
	e.uncertainty = t.uncertainty(func(i int) dense.Matrix { return explainedBySystem[t.blocks[i].system] })
	return e, nil
}

// estimate computes ĥ = Wz, equation (23), block by block.
func (e *linear) estimate(z []float64, signalVar float64) (channel.Link, error) {
	t := e.training
	if err := t.checkArguments(z, signalVar); err != nil {
		return channel.Link{}, err
	}
	if err := e.checkOutputs("z", z); err != nil {
		return channel.Link{}, err
	}
	h := t.newChannelVector()
	sources := make([]float64, e.filters[0].Rows)
	for _, b := range t.blocks {
		e.filters[b.system].MulVec(sources, t.outputsOf(b, z))
		t.addSources(h, b, sources)
	}
	return t.link(h, signalVar, e.uncertainty)
}

// filter forms W. Its column for an output is the estimate from a z that is 1 there and 0 elsewhere.
func (e *linear) filter() (*mat.Dense, error) {
	t := e.training
	if t == nil {
		return nil, check.Unmade("the estimator")
	}
	unknowns := 2 * t.antennas * t.users
	if err := check.Table("the estimator's filter", unknowns, t.outputs); err != nil {
		return nil, err
	}
	w := mat.NewDense(unknowns, t.outputs, nil)
	column := t.newChannelVector()
	for _, b := range t.blocks {
		byOutput := e.filters[b.system].T()
		for i := range byOutput.Rows {
			clear(column)
			t.addSources(column, b, byOutput.Row(i))
			w.SetCol(b.first+i, column)
		}
	}
	return w, nil
}
