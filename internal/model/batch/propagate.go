package batch

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// These are round values, checked against their neighbours at 16x4 and 16x8, with QPSK and 16-QAM from 0 to 30 dB.
const (
	// DefaultRounds is the most rounds for a vector. Five made up to a sixth more errors, and twenty saved next to none.
	DefaultRounds = 10
	// ConstraintStep is the share of the way that a round moves an output's site. From 0.5 to 1, the errors were within
	// their counting noise.
	ConstraintStep = 0.8
	// SureMargin is the log-likelihood by which a stream's likeliest level must lead for it to be sure. At 5 and at 20
	// the errors were the same.
	SureMargin = 10
)

// EachGroup calls do for each group of the vectors, all of which share a model. The system has a lane for each
// vector of the group. What do takes from s lasts for that call.
func (b *Block) EachGroup(s *dense.Scratch, net *ep.Network, model *ep.Models, do func(system ep.System, group Block)) {
	width := lanes.One // The registers then hold neighbouring streams of one vector.
	if !b.Alone {
		// A strong prior would drown its stream's evidence in float32.
		width = net.Width(ep.Workload{Sources: model.F.Cols, Power: model.Power, NeedsFloat64: b.Priors != nil})
	}
	solver := net.Borrow(width)
	defer solver.Release()
	system := solver.Use(model)
	mark := s.Mark()
	for i := range width.Groups(b.Vectors) {
		do(system, b.Part(width.Group(i, b.Vectors)))
		s.Rewind(mark)
	}
}

// Symbols returns the streams of a group, with their priors, in memory from s.
func (b *Block) Symbols(s *dense.Scratch, width lanes.Width) ep.Streams {
	symbols := ep.NewStreams(s, width, &b.Scheme.Axis, b.Streams())
	if b.Priors == nil {
		return symbols
	}
	for lane := range b.Vectors {
		v := b.Vector(lane)
		for k := range b.Streams() {
			symbols.SetPrior(lane, k, v.Prior(k))
		}
	}
	return symbols
}

// Propagate returns the LLRs of a group from its problem, in memory from s.
// A vector's beliefs are final once each stream's likeliest level leads by SureMargin.
func (b *Block) Propagate(s *dense.Scratch, problem ep.Problem, rounds int) ep.LLRs {
	symbols := b.Symbols(s, problem.Width())
	posterior := problem.Start(ep.Priors{Streams: &symbols})
	beliefs := symbols.NewBeliefs(s)
	var early ep.LLRs
	for round := range rounds {
		if round == ep.EarlyRounds && !b.SignsOnly {
			early = symbols.LLRs(s, &beliefs.Evidence)
		}
		posterior.Round(ConstraintStep)
		posterior.Revise(&symbols)
		posterior.Believe(&beliefs, &symbols)
		unsettled := 0
		for lane := range b.Vectors {
			if beliefs.Margin(lane) >= SureMargin {
				beliefs.Freeze(lane)
			} else {
				unsettled++
			}
		}
		if unsettled == 0 {
			break
		}
	}
	llrs := symbols.LLRs(s, &beliefs.Evidence)
	llrs.MixWithEarly(&early)
	return llrs
}

// FitGaussian fits the sites of the outputs, for sources that stay Gaussian. It returns ln P(outputs) under
// that prior, in memory from s.
func FitGaussian(s *dense.Scratch, posterior ep.Posterior) lanes.Vector {
	// At 16x4 with 16-QAM and at 16x12 with QPSK, half or twice the rounds moved the errors of a search by about 1% at most.
	const rounds = 4
	for range rounds - 1 {
		posterior.Round(ConstraintStep)
	}
	logProbability := posterior.Cov.Width.Vector(s, 1)
	posterior.RoundWithLogProbability(logProbability, ConstraintStep)
	return logProbability
}
