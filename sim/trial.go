package sim

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/rate"
)

// sample is what one realization gives for one point. Points are numbered by
// receiver, and then by SNR.
type sample struct {
	value       float64 // for BER, the number of errors
	comparators int
}

// worker runs realizations on one goroutine.
type worker struct {
	study      *Study
	estimators []keptEstimator // by point
	pass       int             // through the study's Matrices
	order      []int           // of that pass
}

// trial is a worker's progress through one realization.
type trial struct {
	*realization
	ctx        context.Context
	estimators []keptEstimator
	networks   []*comparator.Network // by receiver, for blind designs
	received   [][]complex128        // pilots at the current SNR, once a point has needed them
}

// run returns a sample for each wanted point.
func (w *worker) run(ctx context.Context, index int, wanted []bool) ([]sample, error) {
	s := w.study
	r, err := w.realization(index)
	if err != nil {
		return nil, err
	}
	t := &trial{realization: r, estimators: w.estimators, ctx: ctx, networks: make([]*comparator.Network, len(s.Receivers))}
	samples, counters := make([]sample, len(wanted)), []*counter(nil)
	for i, snr := range s.SNR {
		truth, err := channel.NewLink(r.truth(), snr)
		if err != nil {
			return nil, err
		}
		t.received = nil
		for receiver := range s.Receivers {
			point := receiver*len(s.SNR) + i
			if !wanted[point] {
				continue
			}
			c, err := t.measure(&samples[point], point, truth)
			if err = check.First(ctx.Err(), err, check.Within("its result", samples[point].value, 0, maxSample)); err != nil {
				return nil, fmt.Errorf("receiver %q at %v dB: %w", s.Receivers[receiver].Name, snr, err)
			}
			if c != nil {
				counters = append(counters, c)
			}
		}
	}
	if s.Metric == BER {
		err = countErrors(ctx, r, counters)
	}
	return samples, err
}

// measure fills in a point's sample, or for BER returns the counter that will.
func (t *trial) measure(out *sample, point int, truth channel.Link) (*counter, error) {
	s := t.study
	index := point / len(s.SNR)
	r := &s.Receivers[index]
	known, err := t.learn(out, point, truth)
	if err != nil {
		return nil, err
	}
	if r.Plain {
		known.Uncertainty = nil
	}
	if s.Metric == EstimationMSE {
		out.value = math.Pow(cmplxs.Distance(known.H.Complex().RawCMatrix().Data, truth.H.Complex().RawCMatrix().Data, 2), 2)
		return nil, nil
	}
	net, err := t.network(index, known)
	if err != nil {
		return nil, err
	}
	out.comparators = net.Comparators()
	if s.Metric == SumRate {
		out.value, err = sumRate(r, net, known, truth)
		return nil, err
	}
	d, err := r.detector(net, known, s.Constellation)
	if err != nil {
		return nil, err
	}
	return newCounter(s, r, net, d, truth.NoiseVar, out), nil
}

// network returns nil for a receiver that is not 1-bit.
func (t *trial) network(index int, link channel.Link) (net *comparator.Network, err error) {
	s := t.study
	r := &s.Receivers[index]
	switch {
	case !r.oneBit() || t.networks[index] != nil:
		return t.networks[index], nil
	case r.Design == nil:
		net, err = comparator.New(s.Antennas, nil)
	default:
		net, err = r.Design.NewNetwork(t.ctx, link, s.Constellation, t.source(forDesign))
	}
	if blind(r.Design) {
		t.networks[index] = net
	}
	return net, check.First(err, check.Network(net.Antennas(), s.Antennas))
}

func sumRate(r *Receiver, net *comparator.Network, known, truth channel.Link) (float64, error) {
	if net != nil && r.Detector == nil && known == truth {
		return rate.Sum(net, truth)
	}
	d, err := r.detector(net, known, channel.QPSK())
	if err != nil {
		return 0, err
	}
	linear, ok := d.(interface{ Filter() *mat.Dense })
	if !ok {
		return 0, check.Value("the sum rate takes a linear detector, and %T is not one", d)
	}
	var streams rate.Streams
	if net != nil {
		streams, err = rate.Analyze(net, known, linear.Filter(), truth.H)
	} else {
		streams, err = rate.AnalyzeUnquantized(known, linear.Filter(), truth.H)
	}
	return streams.Sum(), err
}
