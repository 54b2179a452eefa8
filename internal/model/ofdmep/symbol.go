// Package ofdmep is expectation propagation (EP) on an OFDM symbol, in which the outputs of all times and the
// streams of all tones take turns.
//
// A [Series] is the outputs' side, and serves any linear model of the signals. [Tones] is the model of a symbol, and
// [Tones.Detect] runs both sides from start to end. A receiver that learns its channel keeps a [Symbol] instead, and
// visits it again each time that the model has changed.
package ofdmep

import (
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// These are round values. At 16x4 with 64 tones and 16-QAM, ten rounds made 6% more errors. Forty rounds, steps from
// 0.5 to 1, and from one to six first updates all made the same errors within 1%.
const (
	// DefaultRounds is the most rounds in which a symbol is detected.
	DefaultRounds = 20
	// The tones' message to the outputs moves by replyStep of the way in each round.
	replyStep = 0.8
	// The first round updates the outputs' sites firstUpdates times, and each later round once.
	firstUpdates = 3
)

// earlyRounds takes the place of [ep.EarlyRounds], as these rounds settle more slowly. After two, the
// LLRs predicted several times the errors at a BER of 1e-4, and after four they were too sure at high SNR.
const earlyRounds = 3

// A visit that starts afresh has restartRounds rounds, and any other has one. At 16x4 with 64
// tones, two left twice the channel's error with 16-QAM, and seven gained little.
const restartRounds = 5

// dataPower is the power of a user's two streams together, each of which has unit variance.
const dataPower = 2

// Symbol is the sites of both sides of one OFDM symbol.
//
// A pilot symbol is solved as a data symbol is. A prior makes each of its streams sure of the label 0, and it is for
// the model to turn that known symbol into each pilot.
type Symbol struct {
	vector batch.Vector
	pilots bool
	series Series
	tones  toneSolver
}

// newSymbol returns a symbol at the start of its rounds, in memory from s.
func (t *Tones) newSymbol(s *dense.Scratch, series Series, v batch.Vector, pilots bool) Symbol {
	y := Symbol{vector: v, pilots: pilots, series: series, tones: t.newSolver(s, &v.Scheme.Axis)}
	if pilots || v.Priors != nil {
		sure := s.Vector(v.Scheme.Bits)
		floats.AddConst(pam.MaxPrior, sure)
		y.eachStream(func(at location) {
			prior := v.Prior(at.inVector)
			if pilots {
				prior = sure
			}
			y.tones.symbols.SetPrior(at.lane, at.inGroups, prior)
		})
	}
	y.tones.start()
	return y
}

// location is where one stream of a used tone lies.
type location struct {
	onTone, inVector int // its number among the streams of its tone, and among those of the whole symbol
	lane, inGroups   int // its lane, and its number among the streams of all the groups of tones
}

// eachStream visits each stream of each used tone.
func (y *Symbol) eachStream(do func(location)) {
	streams := y.tones.streams
	for tone := range y.tones.used {
		group, lane := y.tones.locate(tone)
		for stream := range streams {
			do(location{onTone: stream, inVector: y.vector.OnTone(tone, stream, streams), lane: lane, inGroups: group*streams + stream})
		}
	}
}

// Detect sets the LLRs of a symbol from at most the given rounds. The powers and the unit are as for [BorrowSeries]. It
// takes memory from s.
func (t *Tones) Detect(s *dense.Scratch, net *ep.Network, v batch.Vector, powers []float64, unit float64, rounds int) {
	y := t.newSymbol(s, BorrowSeries(s, net, v.Z, powers, unit), v, false)
	defer y.Release()
	y.detect(s, Board{}, rounds)
}

// detect sets the LLRs from at most the given rounds, once both sides have started. It takes memory from s.
func (y *Symbol) detect(s *dense.Scratch, board Board, rounds int) {
	t := &y.tones
	turn := y.series.Update(s, board, firstUpdates, batch.ConstraintStep)
	margin := t.takeTurn(s, &turn.SignalEvidence)

	// The first message to the outputs replaces one that says nothing. A damped one would leave the signal too small, and
	// at a BER of 1e-5 that gives several times as many errors with large LLRs.
	step := 1.0
	var early ep.LLRs
	for done := 1; done < rounds && margin < batch.SureMargin; done++ {
		if done == earlyRounds {
			early = t.symbols.LLRs(s, &t.beliefs.Evidence)
		}
		t.reply(s, &turn, step)
		step = replyStep
		turn = y.series.Update(s, board, 1, batch.ConstraintStep)
		margin = t.takeTurn(s, &turn.SignalEvidence)
	}
	llrs := t.symbols.LLRs(s, &t.beliefs.Evidence)
	llrs.MixWithEarly(&early)
	ofStream := s.Vector(y.vector.Scheme.Bits)
	y.eachStream(func(at location) {
		llrs.Get(ofStream, at.lane, at.inGroups)
		y.vector.SetStream(at.inVector, ofStream)
	})
}

// BorrowSymbol returns a symbol whose model is t as it stands at each visit, in memory from s. A symbol of
// pilots has no priors and no LLRs. The symbol needs a call of Release.
func (t *Tones) BorrowSymbol(s *dense.Scratch, net *ep.Network, v batch.Vector, pilots bool, units learn.Units) Symbol {
	powers := s.Vector(net.Samples() / 2)
	floats.AddConst(units.Power, powers)
	y := t.newSymbol(s, BorrowSeries(s, net, v.Z, powers, units.Unit), v, pilots)
	y.tones.record = y.tones.newRecord(s)
	return y
}

// Release returns the symbol's memory to its pools. It may not be used afterwards.
func (y *Symbol) Release() { y.series.Release() }

// Model returns the model that the next visit will take.
func (y *Symbol) Model() *Tones { return y.tones.Tones }

// Expected returns the mean and the variance of a user's two streams as one complex number, by the constellation
// alone or by the pilots.
func (y *Symbol) Expected() (mean complex128, variance float64) {
	if !y.pilots {
		return 0, dataPower
	}
	level := y.vector.Scheme.Levels[0]
	return complex(level, level), 0
}

// Power returns the mean square of that number.
func (y *Symbol) Power() float64 {
	mean, variance := y.Expected()
	size := cmplx.Abs(mean)
	return size*size + variance
}

// restart has both sides forget their rounds.
func (y *Symbol) restart(s *dense.Scratch) {
	powers := y.tones.powers(s)
	floats.Scale(y.Power()/dataPower, powers)
	y.series.restart(powers)
	y.tones.start()
}

// Visit adds a round, or starts afresh and runs several.
func (y *Symbol) Visit(s *dense.Scratch, board Board, afresh bool) Visit {
	defer s.Rewind(s.Mark())
	round := func(board Board, updates int) {
		turn := y.series.Update(s, board, updates, batch.ConstraintStep)
		y.tones.takeTurn(s, &turn.SignalEvidence)
		y.tones.reply(s, &turn, replyStep)
	}
	if afresh {
		y.restart(s)
		undecided := Board{Faults: board.Faults} // Only the last round's decisions count.
		round(undecided, firstUpdates)
		for range restartRounds - 2 {
			round(undecided, 1)
		}
	}
	round(board, 1)
	return Visit{tones: &y.tones}
}

// Decide starts a data symbol afresh, and sets its LLRs. Unless they are nil, the faults replace those of the network.
func (y *Symbol) Decide(s *dense.Scratch, faults []ep.Fault) {
	defer s.Rewind(s.Mark())
	y.restart(s)
	y.detect(s, Board{Faults: faults}, DefaultRounds)
}

// AddFit measures how far the last rounds have left each stream from what the constellation or its pilot allows.
func (y *Symbol) AddFit(fit learn.Fit) {
	users := y.tones.streams / 2
	y.eachStream(func(at location) {
		evidence := y.tones.beliefs.InLane(y.tones.width, at.inGroups, at.lane)
		mean, variance := y.vector.Scheme.Levels[0], 0.0 // of a pilot's stream
		if !y.pilots {
			mean, variance = y.vector.Scheme.Posterior(evidence, y.vector.Prior(at.inVector))
		}
		fit.Add(at.onTone%users, evidence, mean, variance)
	})
}
