package detect

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// nearlyIndependent is the tolerance within which a channel error counts as
// independent between samples. The error of an estimate under a white prior is
// mostly within it, and the error under a correlated prior is not. At 16x4 and 10 dB, any tolerance from 0 to 0.5
// made the same errors. At 0 a white prior took several times as long, and at 1 a correlated one had a fifth more errors.
const nearlyIndependent = 0.2

// These are round values, checked against their neighbours at 16x4 and 16x8, with QPSK and 16-QAM from 0 to 30 dB.
const (
	// Five rounds made up to a sixth more errors, and twenty saved next to none.
	defaultRounds = 10
	// Each round moves an output's site by constraintStep of the way. From 0.5 to 1, the errors were within
	// their counting noise.
	constraintStep = 0.8
	// A stream is sure once its likeliest level leads by sureMargin in log-likelihood. At 5 and at 20 the errors
	// were the same.
	sureMargin = 10
)

// propagation is EP over the symbols of a group of vectors, with one in each lane of a solver. EP, List
// and Joint share it.
type propagation struct {
	frame  *frame
	solver *ep.Solver
}

// eachGroup calls do for each group of a block's vectors, all of which share a model. What do takes
// from s lasts for that call.
func (f *frame) eachGroup(s *dense.Scratch, b *block, net *ep.Network, model *ep.Models, do func(p propagation, group block)) {
	width := lanes.One // The registers then hold neighbouring streams of one vector.
	if !b.alone {
		// A strong prior would drown its stream's evidence in float32.
		width = net.Width(ep.Workload{Sources: model.F.Cols, Power: model.Power, NeedsFloat64: b.priors != nil})
	}
	solver := net.Borrow(width)
	defer solver.Release()
	solver.Use(model)
	mark := s.Mark()
	for i := range width.Groups(b.vectors) {
		do(propagation{frame: f, solver: solver}, f.group(b, width, i))
		s.Rewind(mark)
	}
}

// symbols returns the streams of a group, with their priors, in memory from s.
func (p *propagation) symbols(s *dense.Scratch, group *block) ep.Streams {
	symbols := ep.NewStreams(s, p.solver.Width(), &p.frame.scheme.Axis, p.frame.streams())
	if group.priors == nil {
		return symbols
	}
	for lane := range group.vectors {
		v := p.frame.vector(group, lane)
		for k := range p.frame.streams() {
			symbols.SetPrior(lane, k, v.priors.ofStream(k))
		}
	}
	return symbols
}

// start begins the rounds on a group that the solver has observed, from the moments of its priors.
func (p *propagation) start(group *block, symbols *ep.Streams) {
	p.solver.Start()
	if group.priors != nil {
		p.solver.TakePriors(symbols)
	}
}

// propagate returns the LLRs of a group that the solver has observed, in memory from s.
// A vector's beliefs are final once each stream's likeliest level leads by sureMargin.
func (p *propagation) propagate(s *dense.Scratch, group *block, rounds int) ep.LLRs {
	solver := p.solver
	symbols := p.symbols(s, group)
	p.start(group, &symbols)
	beliefs := symbols.NewBeliefs(s)
	var early ep.LLRs
	for round := range rounds {
		if round == ep.EarlyRounds && !group.signsOnly {
			early = symbols.LLRs(s, &beliefs.Evidence)
		}
		solver.UpdateConstraints(constraintStep)
		solver.Infer()
		symbols.Update(&solver.Sources, &solver.Priors)
		symbols.Believe(&beliefs, &solver.Sources, &solver.Priors)
		unsettled := 0
		for lane := range group.vectors {
			if beliefs.Margin(lane) >= sureMargin {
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

// fitGaussian fits the sites of the outputs, for sources that stay Gaussian. It returns ln P(outputs) under
// that prior, in memory from s.
func (p *propagation) fitGaussian(s *dense.Scratch) lanes.Vector {
	for range searchRounds - 1 {
		p.solver.UpdateConstraints(constraintStep)
		p.solver.Infer()
	}
	logProbability := p.solver.Width().Vector(s, 1)
	p.solver.UpdateConstraints(constraintStep)
	p.solver.InferLogProbability(logProbability)
	return logProbability
}
