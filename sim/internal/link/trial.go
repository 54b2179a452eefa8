package link

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/sim/internal/part"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// This file is one trial. The function run draws the channel, and calls measure for each
// receiver at each SNR. Each step of measure follows it, in turn:
//
//  1. learn gives the receiver its knowledge, from pilots or from the study.
//  2. frontEnd sets up its hardware, with a network designed for that knowledge.
//  3. newDetector makes its detector, unless the metric needs no data.
//  4. deliverData passes the data through the channel and the hardware, to be detected and scored.

// worker runs trials on one goroutine, and holds what lasts between them.
type worker struct {
	*Link
	shuffle    shuffle
	estimators estimatorCache
	buffers    blockBuffers
}

// trial is one realization of the channel, the board, the symbols and the noise.
type trial struct {
	*worker
	ctx    context.Context
	random streams
	truth  truth

	networks     map[*Receiver]*comparator.Network // of the designs that ignore the link
	waiting      []reception                       // the points that wait for the data
	filterValues int                               // in the linear filters of those points
}

// point is one receiver at one SNR, within a trial.
type point struct {
	*Receiver
	number   int // among the points of the case
	noiseVar float64
	sample   *stats.Sample
}

// run returns a sample for each wanted point of a trial.
func (w *worker) run(ctx context.Context, number int, wanted []bool) ([]stats.Sample, error) {
	random := streams{seed: w.Seed, trial: number}
	place := w.shuffle.place(random, w.outline.listed)
	drawn, err := w.waveform.draw(random, place)
	if err != nil {
		return nil, err
	}
	t := &trial{worker: w, ctx: ctx, random: random, truth: drawn, networks: map[*Receiver]*comparator.Network{}}
	samples := make([]stats.Sample, len(wanted))
	for level, snr := range w.SNR {
		for i := range w.Receivers {
			p := point{Receiver: &w.Receivers[i], number: i*len(w.SNR) + level, noiseVar: w.noiseVars[level]}
			if !wanted[p.number] {
				continue
			}
			p.sample = &samples[p.number]
			if w.PerUser {
				p.sample.Parts = make([]float64, w.Users)
			}
			err := t.measure(p)
			if err = check.First(ctx.Err(), err); err != nil {
				return nil, fmt.Errorf("receiver %q at %v dB: %w", p.Name, snr, err)
			}
		}
	}
	// Points with a linear filter may still be waiting for their data.
	if err := t.deliverData(); err != nil {
		return nil, err
	}
	return samples, nil
}

// measure fills in a point's sample, or readies the point for the data that will fill it in.
func (t *trial) measure(p point) error {
	known, pilots, err := t.learn(p)
	if err != nil {
		return err
	}
	if p.Plain {
		known = known.withoutUncertainty()
	}
	if t.Metric == EstimationMSE {
		mse, err := squaredError(known, t.truth)
		if err != nil {
			return err
		}
		return p.record(mse)
	}

	front, err := t.frontEnd(p, known, dataPhase)
	if err != nil {
		return err
	}
	if t.Metric == SumRate {
		rate, err := known.sumRate(p.Detector, front, t.truth)
		if err != nil {
			return err
		}
		return p.record(rate)
	}

	detector, err := t.newDetector(p, front, known, pilots)
	if err != nil {
		return err
	}
	scorer, err := t.newScorer(p, front, detector)
	if err != nil {
		return err
	}
	isLinear := detector.filter != nil
	return t.awaitData(reception{point: p, front: front, scorer: scorer}, isLinear)
}

// receivedPilots is the outputs of the last block of pilots, and the network that gave them.
type receivedPilots struct {
	z       []float64
	network *comparator.Network
}

// learn returns what a point's receiver knows before the data come.
func (t *trial) learn(p point) (known knowledge, pilots receivedPilots, err error) {
	if !t.Knowledge.UsesPilots() {
		known, err = t.truth.disclose(p.noiseVar, p.Receiver)
		return known, pilots, err
	}
	if known, err = t.waveform.prior(t.assumedNoiseVar(p)); err != nil {
		return nil, pilots, err
	}
	front, err := t.frontEnd(p, known, pilotPhase)
	if err != nil {
		return nil, pilots, err
	}
	pilots.network = front.Network

	var estimate estimator
	if t.estimates(p.Receiver) {
		if estimate, err = t.estimators.get(t.Link, p, front); err != nil {
			return nil, pilots, err
		}
	}
	err = t.truth.sendPilots(t.random.source(forPilots), p.noiseVar, func(samples dense.Matrix) error {
		z, err := front.outputs(nil, samples)
		if err != nil {
			return err
		}
		pilots.z = appendColumns(nil, z)
		if estimate != nil {
			known, err = estimate(pilots.z)
		}
		return check.First(err, t.ctx.Err())
	})
	return known, pilots, err
}

// phase is what the users are sending.
type phase int

const (
	pilotPhase phase = iota
	dataPhase
)

// frontEnd returns a point's hardware for one phase, set up for what its receiver knows.
func (t *trial) frontEnd(p point, known knowledge, sending phase) (f *frontEnd, err error) {
	f = &frontEnd{Front: part.Front{Quantizer: p.Quantizer}, samples: 2 * t.Antennas}
	if p.ADCBits != 0 {
		f.Quantizer, err = t.gainControlled(p, sending)
		return f, err
	}
	if !p.oneBit() {
		return f, nil
	}
	if f.Network, err = t.network(p, known); err != nil {
		return nil, err
	}
	p.sample.Size = f.Network.Comparators()
	if !t.faulty() && t.Inverted == 0 {
		return f, nil
	}
	if f.board, err = t.board(p, f.Network); err != nil {
		return nil, err
	}
	if sending == pilotPhase {
		f.faults = t.random.source(forPilotFaults)
	} else {
		f.faults = t.random.source(forDataFaults)
	}
	if t.faulty() && !p.Unaware {
		f.Network = f.board.Network()
	}
	return f, nil
}

// board returns the trial's board for a network. It comes from the start of its streams, and so is
// the same in both phases if their networks have one size.
func (t *trial) board(p point, net *comparator.Network) (*comparator.Board, error) {
	rms, err := t.truth.rms(p.noiseVar)
	if err != nil {
		return nil, err
	}
	board, err := comparator.NewBoard(t.random.source(forBoard), net, t.Board, rms)
	if err != nil || t.Inverted == 0 {
		return board, err
	}
	if err := check.Limit("Inverted", t.Inverted, net.Outputs()); err != nil {
		return nil, err
	}
	outputs := rand.New(t.random.source(forInverted)).Perm(net.Outputs())
	return board.Inverting(outputs[:t.Inverted]...)
}

// gainControlled returns a point's uniform ADCs, set for the size of what arrives in a phase.
func (t *trial) gainControlled(p point, sending phase) (*bussgang.Quantizer, error) {
	measureRMS := t.truth.rms
	if sending == pilotPhase {
		measureRMS = t.truth.pilotRMS
	}
	rms, err := measureRMS(p.noiseVar)
	if err != nil {
		return nil, err
	}
	return bussgang.Uniform(p.ADCBits, rms)
}

// network returns the network that a point's design chooses for what its receiver knows.
func (t *trial) network(p point, known knowledge) (*comparator.Network, error) {
	if net := t.networks[p.Receiver]; net != nil {
		return net, nil
	}
	request := part.Request{Constellation: t.Constellation, Source: t.random.source(forDesign)}
	if t.designsForBoard(p.Receiver) {
		rms, err := t.truth.rms(p.noiseVar)
		if err != nil {
			return nil, err
		}
		request.Impairment, err = t.Board.Impairment(t.plannedOutputs(p.Receiver), rms)
		if err != nil {
			return nil, err
		}
	}
	net, err := known.design(t.ctx, p.Design, request)
	if err != nil {
		return nil, err
	}
	if err := check.Network(net.Antennas(), t.Antennas); err != nil {
		return nil, err
	}
	if p.Design.IgnoresLink {
		t.networks[p.Receiver] = net
	}
	return net, nil
}

// designsForBoard reports whether a receiver's design is told the size of the board's defects.
func (l *Link) designsForBoard(r *Receiver) bool {
	return l.faulty() && r.Design.AllowsForBoard && !r.Unaware
}

// newDetector returns a point's detector. A joint receiver starts from the pilots' outputs,
// and any other from the knowledge.
func (t *trial) newDetector(p point, front *frontEnd, known knowledge, pilots receivedPilots) (blockDetector, error) {
	if p.Detector.Joint {
		joint, err := t.newJoint(p, pilots.network, front.Network)
		if err != nil {
			return blockDetector{}, err
		}
		return jointDetector(joint, pilots.z), nil
	}
	d, err := known.newDetector(p.Detector, front.Front)
	if err != nil {
		return blockDetector{}, err
	}
	return vectorDetector(t.ctx, d), nil
}

// reception is a point that is ready for its data.
type reception struct {
	point
	front  *frontEnd
	scorer scorer
}

// awaitData adds a point to those that wait for the data, and sends the data unless more
// may join them.
//
// Drawing the data costs about as much as a linear filter does, so filters wait to share it,
// as many as fit a budget. Any other detector takes its data at once, so that a worker never
// holds two.
func (t *trial) awaitData(r reception, linear bool) error {
	const budget = 1 << 21 // values: 16 MiB
	t.waiting = append(t.waiting, r)
	t.filterValues += 2 * t.Users * r.front.size()
	if linear && t.filterValues < budget && !t.holdsData(r.Receiver) {
		return nil
	}
	return t.deliverData()
}

// deliverData sends all the data to the points that wait. Each call draws the same data.
func (t *trial) deliverData() error {
	waiting := t.waiting
	if len(waiting) == 0 {
		return nil
	}
	t.waiting = nil
	t.filterValues = 0

	scratch := dense.Borrow()
	defer scratch.Release()
	data, err := t.truth.sendData(scratch, t.random.source(forData))
	if err != nil {
		return err
	}
	for left := t.Vectors; left > 0; {
		vectors, err := data.next()
		if err = check.First(t.ctx.Err(), err); err != nil {
			return err
		}
		left -= vectors
		sent := block{transmission: data, vectors: vectors, last: left == 0}
		for _, r := range waiting {
			if err := r.receive(scratch, sent); err != nil {
				return fmt.Errorf("receiver %q: %w", r.Name, err)
			}
		}
	}
	return nil
}

// receive passes one block of data through a point's hardware, and to its scorer.
func (r reception) receive(scratch *dense.Scratch, sent block) error {
	defer scratch.Rewind(scratch.Mark())
	samples, err := sent.samples(r.noiseVar)
	if err != nil {
		return err
	}
	z, err := r.front.outputs(scratch, samples)
	if err != nil {
		return err
	}
	return r.scorer(scratch, z, sent)
}
