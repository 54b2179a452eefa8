package main

import (
	"context"
	"fmt"
	"os"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

// key identifies a point, by the columns of curves.csv.
type key struct {
	figure          int
	metric          string
	antennas, users int
	receiver        string
	comparators     int
	snr             float64
	lambda          float64 // Fig. 9 only
}

// point is one of our values, and how it compares with its reference.
type point struct {
	key
	value, stdErr float64

	verdict              verdict
	reference, low, high float64 // the value to compare with, and the range allowed
}

// runner collects the points of one figure. It keeps the first error and then runs
// no more studies, so that the figures need no error handling of their own.
type runner struct {
	ctx     context.Context
	quick   bool
	seed    uint64
	workers int

	figure int
	points []point
	err    error
}

// run adds the points of a study of the given receivers.
func (r *runner) run(s sim.Study, receivers ...sim.Receiver) {
	if r.err != nil {
		return
	}
	s.Receivers = receivers
	s.Seed = r.seed
	if r.quick {
		s.Channels /= 20
	}
	report, erase := cli.Progress(os.Stderr, fmt.Sprint("Fig. ", r.figure))
	defer erase()
	result, err := sim.Run(r.ctx, s, sim.WithWorkers(r.workers), sim.WithProgress(report))
	if err != nil {
		r.keep(err)
		return
	}
	for _, p := range result.Points() {
		k := key{
			metric:      p.Metric.String(),
			antennas:    p.Antennas,
			users:       p.Users,
			receiver:    p.Receiver,
			comparators: p.Comparators,
			snr:         p.SNR,
			lambda:      s.Lambda,
		}
		r.add(k, p.Value, p.StdErr)
	}
}

// add adds a point to the figure in hand.
func (r *runner) add(k key, value, stdErr float64) {
	k.figure = r.figure
	r.points = append(r.points, point{key: k, value: value, stdErr: stdErr})
}

// keep records the first error.
func (r *runner) keep(err error) {
	if r.err == nil {
		r.err = err
	}
}
