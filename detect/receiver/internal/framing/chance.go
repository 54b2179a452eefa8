package framing

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// evidence is the mean score of some blocks.
type evidence struct {
	sum    float64
	blocks int
}

// add takes in one block's score. An idle board has a score of 0, which says nothing.
func (e *evidence) add(score float64) {
	if score > 0 {
		e.sum += score
		e.blocks++
	}
}

func (e evidence) mean() float64 { return e.sum / float64(e.blocks) }

// evidenceOf returns the evidence of one block.
func evidenceOf(score float64) (e evidence) {
	e.add(score)
	return e
}

// chance is the null distribution: the mean and the variance of a block's score where it has no pilots.
type chance struct{ mean, variance float64 }

// newChance fits the evidence that decoys have found. A variance that is measured in this way allows for any
// correlation of the outputs, between antennas and even between blocks. It is 0 if the outputs never change.
func newChance(decoys []evidence) chance {
	var means, weights []float64
	for _, e := range decoys {
		if e.blocks > 0 {
			means = append(means, e.mean())
			weights = append(weights, float64(e.blocks))
		}
	}
	if len(means) < 2 {
		return chance{}
	}
	c := chance{mean: stat.Mean(means, weights)}
	for i, mean := range means { // The mean of n blocks has 1/n of one block's variance.
		difference := mean - c.mean
		c.variance += weights[i] * difference * difference / float64(len(means)-1)
	}
	return c
}

// deviations returns the z-score: how many standard deviations the evidence lies above chance.
func (c chance) deviations(e evidence) float64 {
	if e.blocks == 0 || c.variance == 0 {
		return 0
	}
	return (e.mean() - c.mean) / math.Sqrt(c.variance/float64(e.blocks))
}

// deviationsOf is deviations for one block's score. The score of an idle board lies far under chance.
func (c chance) deviationsOf(score float64) float64 {
	return c.deviations(evidence{sum: score, blocks: 1})
}

// convincing reports whether chance gives such evidence with less than the given probability. A score is a
// share, so it is taken to have the beta distribution with chance's mean and variance.
func (c chance) convincing(e evidence, risk float64) bool {
	if c.deviations(e) <= 0 {
		return false
	}

	// A beta distribution has the mean μ = α/(α+β), and the variance μ(1-μ)/(α+β+1).
	variance := c.variance / float64(e.blocks)
	concentration := c.mean*(1-c.mean)/variance - 1 // α+β
	if concentration <= 0 {
		return false
	}
	shares := distuv.Beta{Alpha: c.mean * concentration, Beta: (1 - c.mean) * concentration}
	return shares.Survival(e.mean()) < risk
}
