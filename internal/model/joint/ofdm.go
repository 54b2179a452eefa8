package joint

import (
	"context"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/model/tapbelief"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// OFDM is the receiver for a wideband link. Each symbol is a slot and a stretch of the schedule.
type OFDM struct {
	receiver
	prior  tapbelief.Prior
	pilots [][]complex128 // by symbol, and then by used tone and user
}

// NewOFDM returns the receiver for pilots that are whole symbols, laid end to end. It keeps its arguments.
func NewOFDM(setup Setup, sizes ofdmep.Sizes, taps band.TapPrior, pilots []complex128) *OFDM {
	r := newReceiver(setup)
	return &OFDM{
		receiver: r,
		prior:    tapbelief.Prior{Sizes: sizes, TapPrior: taps, Amplitude: r.amplitude, NoiseStd: r.noiseStd, Ageing: setup.Drift.Ageing},
		pilots:   slices.Collect(slices.Chunk(pilots, len(sizes.Used)*sizes.Users)),
	}
}

// Detect sets the LLRs of a block's data. It takes memory from s.
func (o *OFDM) Detect(ctx context.Context, s *dense.Scratch, block Block) error {
	b := o.newBlock(ctx, s, block)
	defer b.release()
	return b.run(s, &block.Data)
}

// TapEstimate is what a block has shown of a wideband channel, in the caller's units.
type TapEstimate struct {
	Taps      []*mat.CDense // by delay
	ErrorVars []float64     // of each user's response, as a mean over the used tones
	SizeVar   float64       // the variance of the logarithm of the channel's size, which ErrorVars leaves out
}

// Learn is Detect, and also returns the channel in the last symbol and the findings, in new memory.
func (o *OFDM) Learn(ctx context.Context, s *dense.Scratch, block Block) (TapEstimate, Findings, error) {
	b := o.newBlock(ctx, s, block)
	defer b.release()
	if err := b.run(s, &block.Data); err != nil {
		return TapEstimate{}, Findings{}, err
	}
	fit := learn.NewFit(o.prior.Users)
	for number := range b.symbols {
		b.symbols[number].AddFit(fit)
	}
	findings, turns := b.findings(fit)
	taps, errorVars := b.channel.Estimate(s, turns)
	return TapEstimate{Taps: taps, ErrorVars: errorVars, SizeVar: b.sizeVar}, findings, nil
}

// ofdmBlock is the work of an OFDM on one block.
type ofdmBlock struct {
	*OFDM
	learning
	channel *tapbelief.Channel
	sizeVar float64 // the variance of the logarithm of the channel's size, which the belief leaves out
	symbols []ofdmep.Symbol

	// These are of the symbol in hand, by user.
	phasors []complex128
	leakage []float64
}

// newBlock returns the beliefs before any symbol, in memory from s. It needs a call of release.
func (o *OFDM) newBlock(ctx context.Context, s *dense.Scratch, block Block) ofdmBlock {
	plan := learn.Plan{Pilots: len(o.pilots), Data: block.Data.Vectors, LeastPilots: 1, FirstData: 1, Stretch: 1}
	symbols := plan.Pilots + plan.Data
	channel := o.prior.NewChannel(s, symbols)
	units := channel.Units()
	b := ofdmBlock{
		OFDM:     o,
		learning: o.newLearning(ctx, plan, o.prior.Users, units),
		channel:  channel,
		sizeVar:  o.prior.SizeVariance(&o.net.Front, symbols*o.prior.Tones, units.Power),
		symbols:  make([]ofdmep.Symbol, 0, symbols),
		phasors:  make([]complex128, o.prior.Users),
		leakage:  s.Vector(o.prior.Users),
	}

	model := ofdmep.NewTones(o.prior.Sizes, units.Power) // of the symbol in hand
	for z := range slices.Chunk(block.PilotOutputs, len(block.PilotOutputs)/plan.Pilots) {
		v := batch.Vector{Shape: block.Data.Shape, Z: z}
		b.symbols = append(b.symbols, model.BorrowSymbol(s, o.pilotNet, v, true, units))
	}
	for number := range plan.Data {
		b.symbols = append(b.symbols, model.BorrowSymbol(s, o.net, block.Data.Vector(number), false, units))
	}
	return b
}

func (b *ofdmBlock) release() {
	for number := range b.symbols {
		b.symbols[number].Release()
	}
}

// run runs the rounds of the schedule, and then sets the LLRs of the data symbols.
func (b *ofdmBlock) run(s *dense.Scratch, data *batch.Block) error {
	for _, round := range b.schedule.Rounds {
		b.eachStretch(round.Stretches, func(at stretch) { b.revise(s, round, at) })
	}
	b.eachStretch(learn.Span{First: len(b.pilots), End: len(b.symbols)}, func(at stretch) {
		b.setModel(s, at, true)
		b.symbols[at.number].Decide(s, at.board.Faults)
	})
	if err := b.outcome(data); err != nil {
		return err
	}
	if !b.channel.Finite(s) {
		return ErrDiverged
	}
	return nil
}

// revise visits a symbol, and revises its messages to each belief.
func (b *ofdmBlock) revise(s *dense.Scratch, round learn.Round, at stretch) {
	defer s.Rewind(s.Mark())
	number := at.number
	pilots := number < len(b.pilots)
	board := ofdmep.Board{Faults: at.board.Faults}
	if board.Faults != nil {
		net := b.net
		if pilots {
			net = b.pilotNet
		}
		board.Decisions = ep.NewDecisions(s, b.prior.Tones, len(net.Rows()))
	}

	restartsData := !pilots && number >= round.FirstRestarted
	afresh := round.Admits(number) || restartsData
	cavity := b.setModel(s, at, afresh)
	visit := b.symbols[number].Visit(s, board, afresh)

	derivatives := cavity.Revise(s, visit, round.Step(number))
	for user := range at.phases {
		at.phases[user].Revise(round, number, derivatives[user].Slope, derivatives[user].Curvature)
	}
	if board.Faults != nil {
		at.board.Revise(&board.Decisions)
	}
}

// setModel gives a symbol its model, from each user's phase and leakage and from the cavity that it returns.
//
// Within a symbol, a steady step ω strays from the mean phase by the variance ω²/12, and a random step of
// the variance σ² by σ²/6. A channel's ageing leaks like a random step of twice its size. What is
// unknown of the mean phase, and of the channel's size, adds its own variance.
func (b *ofdmBlock) setModel(s *dense.Scratch, at stretch, afresh bool) *tapbelief.Cavity {
	for user := range b.phasors {
		b.phasors[user] = 1
		b.leakage[user] = b.sizeVar + (b.drift.PhaseNoise*b.drift.PhaseNoise+2*b.drift.Ageing)/6
		if len(at.phases) > 0 {
			phase, variance := at.phases[user].Inclusive(at.number)
			_, carrier := at.phases[user].Posterior(at.number)
			b.phasors[user] = cmplx.Rect(1, phase)
			b.leakage[user] += variance + carrier*carrier/12
		}
	}
	sending := tapbelief.Sending{Phasors: b.phasors, Leakage: b.leakage, Afresh: afresh}
	if at.number < len(b.pilots) {
		sending.Pilots = b.pilots[at.number]
	}
	return b.channel.Cavity(s, at.number, &b.symbols[at.number], sending)
}
