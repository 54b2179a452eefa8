package detect

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// A symbol that starts afresh gets ofdmRestartRounds rounds, and any other visit adds one. At 16x4 with 64
// tones, two left twice the channel's error with 16-QAM, and seven gained little.
const ofdmRestartRounds = 5

// dataPower is the power of a user's two streams together, each of which has unit variance.
const dataPower = 2

// ofdmRefinement is the work of an [OFDMJoint] on one block. Each symbol is a stretch of the schedule.
//
// A pilot symbol is solved as a data symbol is. A prior makes each of its streams sure of the label 0, and a
// gain on each tone turns that known symbol into the user's pilot.
type ofdmRefinement struct {
	*OFDMJoint
	learning
	amplitude float64 // of a stream
	symbols   []jointSymbol
	sizeVar   float64 // the variance of the logarithm of the channel's size, which the belief leaves out

	belief *ep.Taps
	cavity *ep.ToneCavity
	model  *ep.Tones // of the symbol in hand

	// These are of the symbol in hand too.
	phasors   []complex128 // each user's phase
	errorVars []float64    // what the response's error adds on each used tone
}

// jointSymbol is one symbol of a block between its visits.
type jointSymbol struct {
	ofdmSymbol
	batch.Vector              // A pilot symbol has no LLRs and no priors.
	pilots       []complex128 // by used tone and then by user, or nil for data
	messages     []ep.ToneMessage
}

// newRefinement returns the beliefs before any symbol, in memory from s. It needs a call of release.
func (j *OFDMJoint) newRefinement(s *dense.Scratch, pilotOutputs []float64, data *batch.Block) *ofdmRefinement {
	r := &ofdmRefinement{
		OFDMJoint: j,
		amplitude: math.Sqrt(j.signalVar / 2),
		phasors:   make([]complex128, j.sizes.Users),
		errorVars: s.Vector(len(j.sizes.Used)),
	}
	noiseStd := math.Sqrt(j.noiseVar) / math.Sqrt2
	symbols := j.pilotSlots + data.Vectors
	r.belief = ep.NewTaps(s, j.sizes, j.prior, symbols, r.amplitude, noiseStd, j.drift.Ageing)
	r.sizeVar = j.prior.SizeVariance(&j.net.Front, symbols*j.sizes.Tones, r.belief.Power)
	r.cavity = r.belief.NewCavity(s)
	r.model = ep.NewTones(j.sizes, r.belief.Power)
	block := learn.Block{
		Pilots:      j.pilotSlots,
		Data:        data.Vectors,
		LeastPilots: 1,
		FirstData:   1,
		Stretch:     1,
		Levels:      len(j.frame.Scheme.Levels),
	}
	r.learning = j.newLearning(block, j.sizes.Users, r.belief, j.net, j.pilotNet)

	outputs := len(pilotOutputs) / j.pilotSlots
	for number := range j.pilotSlots {
		z := pilotOutputs[number*outputs:][:outputs]
		pilots := j.pilots.X[number*j.frame.Users:][:j.frame.Users]
		r.addSymbol(s, j.pilotNet, batch.Vector{Z: z}, pilots)
	}
	for number := range data.Vectors {
		r.addSymbol(s, j.net, data.Vector(number), nil)
	}
	return r
}

// addSymbol adds a symbol whose messages say nothing. Every stream of a pilot symbol is sure of the label 0.
func (r *ofdmRefinement) addSymbol(s *dense.Scratch, net *ep.Network, v batch.Vector, pilots []complex128) {
	powers := slices.Repeat([]float64{r.belief.Power}, r.sizes.Antennas)
	symbol := jointSymbol{
		ofdmSymbol: ofdmSymbol{
			frame:   &r.frame,
			streams: 2 * r.sizes.Users,
			series:  net.BorrowSeries(s, v.Z, powers, r.belief.Unit),
			tones:   new(r.model.NewSolver(s, &r.frame.Scheme.Axis)),
		},
		Vector:   v,
		pilots:   pilots,
		messages: r.belief.NewMessages(),
	}
	symbol.tones.Record(s)
	symbol.setPriors(&v)
	if pilots != nil {
		sure := slices.Repeat(pam.Prior{pam.MaxPrior}, r.frame.Scheme.Bits)
		symbol.eachStream(func(tone, stream, _ int) { symbol.tones.SetPrior(tone, stream, sure) })
	}
	r.symbols = append(r.symbols, symbol)
}

func (r *ofdmRefinement) release() {
	for _, symbol := range r.symbols {
		symbol.series.Release()
	}
}

// learn runs the rounds of the schedule. They are unfinished if the receiver's context has ended.
func (r *ofdmRefinement) learn(s *dense.Scratch) {
	for _, round := range r.schedule.Rounds {
		r.eachStretch(s, round.Stretches, func(number int, faults []ep.Fault) {
			r.visit(s, round, number, faults)
		})
	}
}

// visit detects a symbol, and has each belief take in its revised messages.
func (r *ofdmRefinement) visit(s *dense.Scratch, round learn.Round, number int, faults []ep.Fault) {
	defer s.Rewind(s.Mark())
	symbol := &r.symbols[number]
	restartsData := symbol.pilots == nil && number >= round.FirstRestarted
	restart := round.Admits(number) || restartsData
	r.setModel(number, restart)
	symbol.series.Faults = faults
	if faults != nil {
		symbol.series.Decisions = ep.NewDecisions(s, r.sizes.Tones, len(symbol.Z)/r.sizes.Tones)
	}

	rounds := 1
	updates := 1
	if restart {
		rounds = ofdmRestartRounds
		updates = firstUpdates
		r.restart(s, symbol)
	}
	for range rounds {
		symbol.round(s, updates)
		symbol.feedBack(s, ofdmStep)
		updates = 1
	}

	derivatives := make([]ep.PhaseDerivatives, r.sizes.Users)
	for place := range symbol.messages {
		message := r.cavityOf(symbol, place)
		r.cavity.Revise(message, symbol.tones, place, r.errorVars[place], round.Step(number), derivatives)
	}
	r.belief.Update(s, number, symbol.messages)
	for user := range r.phases {
		r.phases[user].Revise(round, number, derivatives[user].Slope, derivatives[user].Curvature)
	}
	if faults != nil {
		r.board.Revise(number, &symbol.series.Decisions)
		symbol.series.Decisions = ep.Decisions{}
	}
}

// restart has both sides of a symbol forget their rounds, once its model is set.
func (r *ofdmRefinement) restart(s *dense.Scratch, symbol *jointSymbol) {
	powers := r.model.Powers(s)
	floats.Scale(r.cavity.StreamsPower/dataPower, powers)
	symbol.series.Restart(powers)
	symbol.tones.Start()
}

// setModel sets the model of a symbol's tones from their cavities. The response's error counts as noise,
// of the size that the symbols give it. If the symbols are to restart, that size is not from their rounds.
func (r *ofdmRefinement) setModel(number int, restart bool) {
	symbol := &r.symbols[number]
	r.setPhases(number)
	r.cavity.StreamsPower = dataPower
	if symbol.pilots != nil {
		r.cavity.StreamsPower = math.Pow(cmplx.Abs(r.labelZero()), 2)
	}
	for place := range symbol.messages {
		message := r.cavityOf(symbol, place)
		switch {
		case symbol.pilots != nil:
			r.errorVars[place] = r.cavity.ErrorVarFor(r.labelZero(), 0)
		case restart:
			r.errorVars[place] = r.cavity.ErrorVarFor(0, dataPower)
		default:
			r.errorVars[place] = r.cavity.ErrorVar(message)
		}
		r.cavity.SetModel(r.model, place, r.errorVars[place])
	}
}

// labelZero returns a user's two streams as one complex number, when both have the label 0.
func (r *ofdmRefinement) labelZero() complex128 {
	level := r.frame.Scheme.Levels[0]
	return complex(level, level)
}

// setPhases sets each user's phasor in a symbol, and its leakage.
//
// Within a symbol, a steady step ω strays from the mean phase by the variance ω²/12, and a random step of
// the variance σ² by σ²/6. A channel's ageing leaks like a random step of twice its size. What is
// unknown of the mean phase, and of the channel's size, adds its own variance.
func (r *ofdmRefinement) setPhases(number int) {
	for user := range r.phasors {
		r.phasors[user] = 1
		r.cavity.Leakage[user] = r.sizeVar + (r.drift.PhaseNoise*r.drift.PhaseNoise+2*r.drift.Ageing)/6
		if r.turning() {
			phase, variance := r.phases[user].Inclusive(number)
			_, carrier := r.phases[user].Posterior(number)
			r.phasors[user] = cmplx.Rect(1, phase)
			r.cavity.Leakage[user] += variance + carrier*carrier/12
		}
	}
}

// cavityOf sets the cavity and its gains for a symbol's tone at some place among the used ones. It returns
// the message that it has left out.
func (r *ofdmRefinement) cavityOf(symbol *jointSymbol, place int) *ep.ToneMessage {
	copy(r.cavity.Gains, r.phasors)
	if symbol.pilots != nil {
		sure := complex(r.amplitude, 0) * r.labelZero()
		for user, pilot := range symbol.pilots[place*r.sizes.Users:][:r.sizes.Users] {
			r.cavity.Gains[user] *= pilot / sure
		}
	}
	message := &symbol.messages[place]
	r.cavity.Remove(place, message)
	return message
}
