package estimate

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Tracker is a Bussgang-Kalman filter. It follows a channel that moves by
// [channel.GaussMarkov] between blocks of pilots, all sent through one network.
// The idea comes from H. Kim and J. Choi, "Channel estimation for
// spatially/temporally correlated massive MIMO systems with one-bit ADCs",
// EURASIP J. Wireless Commun. Netw. 2019:267.
//
// A slow channel repeats its quantization distortion from block to block, and a
// filter that took it for fresh noise would trust it more each time. So the
// state holds the distortion too, as a Gauss-Markov process with correlation ρ³
// whose covariance matches the arcsine law at a lag of one block. Longer lags
// are approximate, so [Tracker.MSE] is approximate after the second block.
//
// A Tracker changes with each block, and is not for concurrent use.
type Tracker struct {
	training    *training
	filters     []*kalman      // for each system
	states      []dense.Matrix // for each block, as a column
	uncertainty *channel.Covariance
}

// NewTracker returns a tracker that has seen nothing. The channel has the
// correlation ρ from one block to the next; [channel.Jakes] gives it from a
// Doppler shift. A system with M outputs and K unknowns, 4096 together at most,
// takes O(M(M+K)²) operations a block.
func NewTracker(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar, correlation float64) (*Tracker, error) {
	t, err := newTraining(sameNetwork(net), pilots, prior, noiseVar)
	if err != nil {
		return nil, err
	}
	if err := check.Within("correlation", correlation, -1, 1); err != nil {
		return nil, err
	}
	tracker := &Tracker{training: t, uncertainty: prior}
	for _, sys := range t.systems {
		if _, err := limit.Kalman(len(t.systems), sys.model.Streams+sys.outputs()); err != nil {
			return nil, err
		}
		tracker.filters = append(tracker.filters, newKalman(sys, correlation))
	}
	for _, b := range t.blocks {
		stateSize := len(tracker.filters[b.system].decay)
		tracker.states = append(tracker.states, dense.New(stateSize, 1))
	}
	return tracker, nil
}

// Update takes the outputs of the next block of pilots, and returns the link as
// [Estimator.Estimate] does. Bad arguments leave the tracker as it was.
func (r *Tracker) Update(z []float64, signalVar float64) (channel.Link, error) {
	t := check.OrZero(r).training
	if err := check.First(t.checkArguments(z, signalVar), check.Signs("z", z)); err != nil {
		return channel.Link{}, err
	}
	s := dense.Borrow()
	defer s.Release()
	explained := make([]dense.Matrix, len(r.filters))
	for i, k := range r.filters {
		explained[i] = k.advance(s)
	}
	h := t.newChannelVector()
	for i, b := range t.blocks {
		sources := r.filters[b.system].correct(s, r.states[i], t.outputsOf(b, z))
		t.addSources(h, b, sources)
	}
	r.uncertainty = t.uncertainty(func(i int) dense.Matrix { return explained[t.blocks[i].system] })
	return t.link(h, signalVar, r.uncertainty)
}

// MSE returns the predicted E‖H - Ĥ‖² of the latest estimate.
func (r *Tracker) MSE() float64 { return trace(check.OrZero(r).uncertainty) }
