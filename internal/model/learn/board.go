package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// An output's flip rate is one of a list of rateCount. The first belongs to a sound output, and the last to an
// inverted one. Neighbouring rates between them differ about threefold in their odds, which is as finely
// as a hundred slots can tell them.
//
// With a list, a message is a log-likelihood for each rate. So a cavity is a subtraction, and the prior can have one
// peak near 0 and another near 1. A single estimate of the rate would allow neither.
const rateCount = 12

var faultyRates = [rateCount - 2]float64{0.003, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.99}

// boardStep damps the board's messages, since the channel moves to explain the same outputs. It is a round value.
// At 16x4 with QPSK at 0 dB, offsets of 50% and two inverted outputs, 0.4 and 1 made the same errors within about 3%.
const boardStep = 0.7

// leastFlipRate is what even a sound output is allowed, so that no single one can overrule all the rest.
// It is a round value. In the trial of boardStep, 1e-5 and 1e-3 made the same errors within 2%.
const leastFlipRate = 1e-4

// StuckOffsetVar is the variance of an offset that leaves its output stuck, over the samples' variance. No larger one
// should be allowed for, since it would say the same, and could overflow.
const StuckOffsetVar = 1e4

// Before any slot, one output in a hundred is taken for inverted, and as many have each faulty rate up
// to a half. An output that is both faulty and inverted is rarer. These are round guesses. In the trial of
// boardStep, faults that were three times as common, or as rare, made no difference.
var rateWeights = [rateCount]float64{0.93, 0.01, 0.01, 0.01, 0.01, 0.01, 0.01, 1e-4, 1e-4, 1e-4, 1e-4, 0.01}

// Board is the belief about each output's offset and flip rate. An offset is Gaussian, and a flip rate
// is one of a list. Each stretch of slots has one message, and is detected without it.
type Board struct {
	offsetVar float64
	inputVar  float64 // of the noise that is new in each decision
	rates     [rateCount]float64

	messages [][]outputMessage // by stretch and output
	total    []outputMessage   // their product
	faults   []ep.Fault
}

// outputMessage is what some slots say of one output.
type outputMessage struct {
	offset pam.Evidence
	rates  [rateCount]float64 // the log-likelihood of each
}

// add multiplies m by the other message, raised to the weight.
func (m *outputMessage) add(weight float64, other *outputMessage) {
	m.offset.Slope += weight * other.offset.Slope
	m.offset.Precision += weight * other.offset.Precision
	for i, logLikelihood := range other.rates {
		m.rates[i] += weight * logLikelihood
	}
}

// SoundFault returns the fault of a sound output on an unknown board, given the fault that every output is known to have.
func SoundFault(known signs.Fault) signs.Fault {
	known.FlipRate = max(known.FlipRate, leastFlipRate)
	return known
}

// NewBoard returns the belief before any slot. Each output has an offset of the given variance. Most have
// no other fault than the sound one, which is from [SoundFault].
func NewBoard(outputs, stretches int, sound signs.Fault, offsetVar float64) *Board {
	b := &Board{
		offsetVar: offsetVar,
		inputVar:  sound.InputVar,
		messages:  make([][]outputMessage, stretches),
		total:     make([]outputMessage, outputs),
		faults:    make([]ep.Fault, outputs),
	}
	all := make([]outputMessage, stretches*outputs)
	for stretch := range b.messages {
		b.messages[stretch] = all[stretch*outputs:][:outputs]
	}
	b.rates[0] = sound.FlipRate
	copy(b.rates[1:], faultyRates[:])
	b.rates[rateCount-1] = 1 - sound.FlipRate
	return b
}

// BoardCavity is what all the stretches but one say of a board.
type BoardCavity struct {
	Faults []ep.Fault // how each output errs

	board   *Board
	stretch int
}

// Cavity returns the belief without the message of a stretch. It lasts until the next call.
func (b *Board) Cavity(stretch int) BoardCavity {
	for output, cavity := range b.total {
		cavity.add(-1, &b.messages[stretch][output])
		b.faults[output] = b.fault(&cavity)
	}
	return BoardCavity{Faults: b.faults, board: b, stretch: stretch}
}

// Posterior returns how each output errs, by all the stretches. It lasts until the next call of it or of Cavity.
func (b *Board) Posterior() []ep.Fault {
	for output := range b.total {
		b.faults[output] = b.fault(&b.total[output])
	}
	return b.faults
}

// fault returns what to expect of an output's next decision. What is unknown of its offset counts as
// noise, and its flip rate is the mean of the list under their probabilities.
func (b *Board) fault(m *outputMessage) ep.Fault {
	variance := b.offsetVar / (1 + b.offsetVar*max(m.offset.Precision, 0))
	weights := m.rates
	floats.AddConst(-floats.Max(weights[:]), weights[:])
	kernel.Exp(weights[:])
	floats.Mul(weights[:], rateWeights[:])
	return ep.Fault{
		Offset:   variance * m.offset.Slope,
		InputVar: variance + b.inputVar,
		FlipRate: floats.Dot(weights[:], b.rates[:]) / floats.Sum(weights[:]),
	}
}

// Revise moves the stretch's message towards what its slots have found under the Faults.
func (c BoardCavity) Revise(found *ep.Decisions) {
	b := c.board
	for output := range found.Slopes.Cols {
		change := outputMessage{offset: b.offsetMessage(output, found), rates: b.rateMessage(output, found)}
		message := &b.messages[c.stretch][output]
		change.add(-1, message)
		message.add(boardStep, &change)
		b.total[output].add(boardStep, &change)
	}
}

// offsetMessage returns what the decisions of one output say of its offset.
//
// Let a decision's log-probability have the slope g and the curvature q in the offset, under a cavity of
// mean m and variance v. Its site then has the precision q/(1-qv) and the slope (g + qm)/(1-qv).
func (b *Board) offsetMessage(output int, found *ep.Decisions) pam.Evidence {
	const leastShare = 1e-3 // 1-qv is positive but for rounding.
	cavity := b.faults[output]
	variance := cavity.InputVar - b.inputVar
	var sum pam.Evidence
	for slot := range found.Slopes.Rows {
		slope := found.Slopes.At(slot, output)
		curvature := found.Curvatures.At(slot, output)
		widened := 1 / max(1-curvature*variance, leastShare)
		sum.Slope += widened * (slope + curvature*cavity.Offset)
		sum.Precision += widened * curvature
	}
	return sum
}

// rateMessage returns the log-likelihood of each flip rate, by the decisions of one output. A decision that has the
// probability p without flips has p + f·(1-2p) at the flip rate f.
//
// The probabilities are multiplied in batches, to spare most of their logarithms. None is under leastFlipRate, so
// a batch cannot underflow.
func (b *Board) rateMessage(output int, found *ep.Decisions) (logLikelihoods [rateCount]float64) {
	const batch = 16
	slots := found.Probabilities.Rows
	for first := 0; first < slots; first += batch {
		var products [rateCount]float64
		for i := range products {
			products[i] = 1
		}
		for slot := first; slot < min(first+batch, slots); slot++ {
			unflipped := found.Probabilities.At(slot, output)
			for i, rate := range b.rates {
				products[i] *= unflipped + rate*(1-2*unflipped)
			}
		}
		for i, product := range products {
			logLikelihoods[i] += math.Log(product)
		}
	}
	return logLikelihoods
}
