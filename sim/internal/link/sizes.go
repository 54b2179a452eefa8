package link

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// This file finds, from sizes alone, whether a receiver's parts fit and how much memory they take.

// checkSizes asks each part that a trial would make whether it takes the link's sizes. It
// returns the most values that the parts hold at once.
func (l *Link) checkSizes(r *Receiver) (values int, err error) {
	if err := l.outlineNetwork(r); err != nil {
		return 0, err
	}
	memory, err := l.waveform.admit(r)
	if err != nil {
		return 0, err
	}
	size := l.sizeOf(r)

	estimator := 0
	if l.estimates(r) {
		if estimator, err = memory.estimator.Of(size); err != nil {
			return 0, err
		}
	}
	if l.Metric == EstimationMSE {
		return estimator, nil
	}
	design, err := memory.design.Of(size)
	if err != nil {
		return 0, err
	}
	if r.Detector.Joint {
		size = jointSize(size, l.learningOf(r))
	}
	detector, err := memory.detector.Of(size)
	if err != nil {
		return 0, err
	}
	data, err := l.dataValues(r, size.Outputs())
	if err != nil {
		return 0, err
	}
	return max(estimator, design, detector+data), nil
}

// sizeOf returns the sizes of the link as a receiver knows it.
func (l *Link) sizeOf(r *Receiver) limit.Size {
	size := l.outline.size
	size.Comparators = r.planned.Comparators
	size.Candidates = r.planned.Candidates
	size.SymbolBits = l.Constellation.Bits()
	size.Vectors = l.Vectors
	size.Impaired = l.faulty() && !r.Unaware
	if l.Knowledge == Perfect && !r.Unaware {
		size.Interferers = l.Interferers
	}
	if l.Knowledge != Perfect && !r.Plain {
		size.Uncertain = true
		size.ErrorSources = l.outline.errorSources
	}
	return size
}

// jointSize adds to a link's sizes what a joint receiver learns besides the channel.
func jointSize(size limit.Size, learning part.Learning) limit.Size {
	drifts := learning.Drift != channel.Drift{}
	size.Interferers = learning.Interferers
	size.Ageing = learning.Drift.Ageing > 0
	size.Adaptive = drifts || learning.Interferers > 0 || learning.Board
	return size
}

// dataValues returns the values that the data take, for a receiver with so many outputs at a time.
func (l *Link) dataValues(r *Receiver, outputs int) (int, error) {
	if !l.Metric.sendsData() {
		return 0, nil
	}
	const layouts = 2 // A block's outputs stand in a matrix, and again end to end.
	block := layouts * l.outline.blockTimes * outputs
	if !l.holdsData(r) {
		return block, nil
	}
	held, err := l.heldValues(outputs)
	return held + block, err
}

// outlineNetwork finds the size of a receiver's network, and checks that the board's faulty outputs
// fit in it. A user's design does not say its size, and may have as many comparators as there are pairs.
func (l *Link) outlineNetwork(r *Receiver) (err error) {
	mostOutputs := 2*l.Antennas + check.Pairs(l.Antennas)
	if r.Design.Outline != nil {
		if r.planned, err = r.Design.Outline(l.Antennas); err != nil {
			return check.Blame("Design", err)
		}
		mostOutputs = l.plannedOutputs(r)
	}
	if !r.oneBit() {
		return nil
	}
	if l.Inverted > mostOutputs {
		return check.Value("%s is %d, and it has %d outputs", check.Name("Inverted"), l.Inverted, mostOutputs)
	}
	_, err = l.Board.Impairment(mostOutputs, 1)
	return check.Blame("Stuck", err)
}

// plannedOutputs returns the number of a receiver's ADCs and comparators, as far as its design says.
func (l *Link) plannedOutputs(r *Receiver) int { return 2*l.Antennas + r.planned.Comparators }
