// Package search detects by the likelihood of candidate vectors of symbols.
//
// The candidates come from a [Table] of all of them, or from a tree search under EP's Gaussian posterior. The product
// of the outputs' own likelihoods ranks them, and close calls get the probability of their orthant. Where the
// posterior is too wide for a list, EP gives the LLRs.
//
// A [List] serves vectors that share a model, and [InLanes] and [OneByOne] slots that have a model each. Each call
// does the whole job. What the package makes is immutable, and may be shared between goroutines.
package search

import (
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// The limits of the [Options].
const (
	MaxCloseCalls = 64
	MaxPaths      = 256
)

const (
	// The defaults are round values. At 16x4 with 16-QAM and at 16x12 with QPSK, half or twice of either
	// moved the errors by 2% at most.
	defaultCloseCalls = 8
	defaultPaths      = 32

	// All candidates are listed if a vector has at most tableBits bits, or limit.MAPBits where the table is exact. At 12 bits
	// a table and a search take about the same time, and at 14 the table takes three times as long.
	tableBits = 12
	// A table may have tableValues values, which is 32 MiB.
	tableValues = 1 << 22

	// The search of a slot drops a path whose cost exceeds the cheapest one's by hopeless. Under the Gaussian it is e⁴⁰
	// times less likely, which is below the rounding of their sum.
	hopeless = 80
)

// Options says how hard a [List] tries.
type Options struct {
	CloseCalls   int  // the most candidates of a vector that get their orthant probability
	Paths        int  // the most that a search keeps
	AlwaysSearch bool // There is no table, and each vector is searched once.
}

// Defaults returns the options that suit most links.
func Defaults() Options { return Options{CloseCalls: defaultCloseCalls, Paths: defaultPaths} }

// List detects vectors that share a model.
type List struct {
	net    *ep.Network
	model  ep.Models
	ranker ranker
	table  *Table // nil for a search
}

// NewList returns the detector for vectors of a shape. It lists all candidates, if they are few enough.
func NewList(shape *batch.Shape, net *ep.Network, model *ep.Model, o Options) List {
	l := List{
		net:    net,
		model:  model.Shared(nil),
		ranker: ranker{Options: o, likelihood: newLikelihood(nil, model, net, nil), margin: math.Inf(1)},
	}
	mostBits := tableBits
	if l.ranker.likelihood.exact {
		mostBits = limit.MAPBits
	}
	bits := shape.Bits()
	if !o.AlwaysSearch && bits <= mostBits && limit.VectorTable(shape.Outputs, bits) <= tableValues {
		l.table = newTable(shape.Scheme, &l.ranker.likelihood)
	}
	return l
}

// SetLLRs detects a block. It takes memory from s.
func (l *List) SetLLRs(s *dense.Scratch, b batch.Block) {
	switch {
	case l.table == nil:
		b.EachGroup(s, l.net, &l.model, func(system ep.System, group batch.Block) {
			searchGroup(s, system.Observe(group.Z, nil), &group, func(int) ranker { return l.ranker })
		})
	case l.ranker.likelihood.exact:
		l.table.SetLLRs(s, b)
	default:
		l.rankTable(s, b)
	}
}

// rankTable detects a block from the table of all candidates. EP takes the vectors whose posterior is too wide.
func (l *List) rankTable(s *dense.Scratch, b batch.Block) {
	var room [batch.BlockSize]bool
	needsEP := room[:b.Vectors]
	l.table.score(s, b, func(number int, scores []float64) {
		v := b.Vector(number)
		logPriors := l.table.logPriors(s, v.Priors)
		_, ok := l.ranker.rescore(s, scores, logPriors, v.Z, l.table.streamsOf)
		if ok {
			l.table.demap(s, &v, scores)
		} else {
			needsEP[number] = true
		}
	})
	if !slices.Contains(needsEP, true) {
		return
	}
	b.EachGroup(s, l.net, &l.model, func(system ep.System, group batch.Block) {
		ofGroup := needsEP[:group.Vectors]
		if slices.Contains(ofGroup, true) {
			fallBackOnEP(s, system.Observe(group.Z, nil), &group, ofGroup)
		}
		needsEP = needsEP[group.Vectors:]
	})
}

// InLanes sets the LLRs of some slots, each of which has its own model. The problem has those models and the slots'
// outputs in its lanes, under the given network and faults. It takes memory from s.
func InLanes(s *dense.Scratch, problem ep.Problem, net *ep.Network, faults []ep.Fault, models []ep.Model, slots *batch.Block) {
	margin := math.Inf(1) // An extrinsic LLR needs the paths that a bit's own prior rules out.
	if slots.Priors == nil {
		margin = hopeless
	}
	searchGroup(s, problem, slots, func(lane int) ranker {
		return ranker{Options: Defaults(), likelihood: newLikelihood(s, &models[lane], net, faults), margin: margin}
	})
}

// OneByOne is [InLanes] for models that are too large for lanes. It needs no solver.
func OneByOne(s *dense.Scratch, net *ep.Network, faults []ep.Fault, models []ep.Model, slots *batch.Block) {
	solver := net.Borrow(lanes.One)
	defer solver.Release()
	mark := s.Mark()
	for number := range slots.Vectors {
		slot := slots.Part(number, 1)
		model := models[number].Shared(s)
		problem := solver.Use(&model).Observe(slot.Z, faults)
		InLanes(s, problem, net, faults, models[number:], &slot)
		s.Rewind(mark)
	}
}

// searchGroup sets the LLRs of a group from the candidates of a search, with
// the ranker of each lane.
//
// Without the constellation, the streams have a log-concave posterior, which EP fits well. That
// Gaussian guides the search.
func searchGroup(s *dense.Scratch, problem ep.Problem, group *batch.Block, rankerOf func(lane int) ranker) {
	fitted := problem.Start(ep.Priors{})
	logProbability := batch.FitGaussian(s, fitted)

	var room [lanes.Most]bool
	needsEP := room[:group.Vectors]
	streams := group.Streams()
	posterior := gaussian{mean: s.Vector(streams), covariance: s.Matrix(streams, streams)}
	mark := s.Mark()
	for lane := range group.Vectors {
		problem.Width().Get(posterior.mean, fitted.Mean, lane)
		fitted.Cov.Get(posterior.covariance, lane)
		posterior.logProbability = problem.Width().At(logProbability, 0, lane)
		if !posterior.finite() {
			needsEP[lane] = true
			continue
		}
		r := rankerOf(lane)
		v := group.Vector(lane)
		needsEP[lane] = !r.detect(s, &v, &posterior)
		s.Rewind(mark)
	}
	if slices.Contains(needsEP, true) {
		fallBackOnEP(s, problem, group, needsEP)
	}
}

// fallBackOnEP gives EP's LLRs to the marked vectors of a group.
func fallBackOnEP(s *dense.Scratch, problem ep.Problem, group *batch.Block, needsEP []bool) {
	llrs := group.Propagate(s, problem, batch.DefaultRounds)
	for lane := range group.Vectors {
		if needsEP[lane] {
			v := group.Vector(lane)
			v.TakeLLRs(&llrs, lane)
		}
	}
}
