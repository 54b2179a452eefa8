package sim

import (
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/check"
)

// keptEstimator is the last estimator of a point, which serves again if the
// next channel's network is the same.
type keptEstimator struct {
	estimate.Estimator
	pairs []comparator.Pair
}

// learn returns the link as a point's receiver knows it.
func (t *trial) learn(out *sample, point int, truth channel.Link) (channel.Link, error) {
	s := t.study
	index := point / len(s.SNR)
	r, link := &s.Receivers[index], truth
	if s.Knowledge == Perfect {
		return link, nil
	}
	if s.Knowledge == Outdated {
		if link.H = t.history[0]; r.Plain {
			return link, nil
		}
		return channel.Outdated(link, s.Lambda, s.Prior)
	}
	if t.received == nil {
		received, err := t.pilots(truth.NoiseVar)
		if err != nil {
			return link, err
		}
		t.received = received
	}
	nothing, err := channel.Outdated(truth, 0, s.Prior)
	if err != nil {
		return link, err
	}
	net, err := t.network(index, nothing)
	if err != nil {
		return link, err
	}
	out.comparators = net.Comparators()
	update, err := t.updater(point, r, net, truth.NoiseVar)
	for i := 0; i < len(t.received) && err == nil; i++ {
		var z []float64
		if z, err = r.outputs(nil, net, t.received[i], s.Antennas); err == nil {
			link, err = update(z, truth.SignalVar)
		}
		err = check.First(t.ctx.Err(), err)
	}
	return link, check.First(err, link.Validate(), s.fits(link.H))
}

// updater returns the function that takes each block of pilots.
func (t *trial) updater(point int, r *Receiver, net *comparator.Network, noiseVar float64) (func([]float64, float64) (channel.Link, error), error) {
	s := t.study
	if s.Knowledge == Tracked {
		tracker, err := estimate.NewTracker(net, s.Pilots, s.Prior, noiseVar, math.Sqrt(s.Lambda))
		return tracker.Update, err
	}
	kept, pairs := &t.estimators[point], net.Pairs()
	if kept.Estimator == nil || !slices.Equal(kept.pairs, pairs) {
		e, err := r.estimator(net, s, noiseVar)
		if err != nil {
			return nil, err
		}
		*kept = keptEstimator{e, pairs}
	}
	return kept.Estimate, nil
}
