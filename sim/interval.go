package sim

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const tail = 0.025 // on each side of a 95% interval

var normalQuantile = distuv.UnitNormal.Quantile(1 - tail)

func studentQuantile(channels int) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(min(channels-1, 1e5))}.Quantile(1 - tail)
}

// meanInterval is Student's interval, for a quantity that is never negative.
func meanInterval(t tally) (low, high float64) {
	if t.Channels < 2 {
		return 0, math.Inf(1)
	}
	mean, stdErr := t.moments()
	half := studentQuantile(t.Channels) * stdErr
	return max(0, mean-half), mean + half
}

// errorInterval is the interval of a BER, given the bits sent on each channel.
//
// A few bad channels hold most errors, so the mean is skewed, and a short run
// tends to miss the worst of them. The limits are quantiles of gamma
// distributions with the observed mean and variance, and the upper one allows
// for one more channel as bad as the worst so far (Fay and Feuer's method).
// Until several channels have had errors, the worst so far says little. So the
// extra channel has a BER of at least ½, halved for each channel with errors.
func errorInterval(t tally, bits float64) (low, high float64) {
	if t.Channels < 2 {
		return 0, 1
	}
	n := float64(t.Channels)
	mean, stdErr := t.moments()
	mean, stdErr = mean/bits, stdErr/bits*studentQuantile(t.Channels)/normalQuantile
	variance := max(stdErr*stdErr, mean*(1-mean)/(n*bits)) // no less than for independent bits
	extra := max(t.Largest/bits, math.Ldexp(0.5, -t.Nonzero)) / n
	return gammaQuantile(mean, variance, tail), min(1, gammaQuantile(mean+extra, variance+extra*extra, 1-tail))
}

func gammaQuantile(mean, variance, p float64) float64 {
	if mean == 0 || variance == 0 {
		return mean
	}
	shape := mean * mean / variance
	if shape > 1e6 { // all but normal
		return mean + math.Sqrt(variance)*distuv.UnitNormal.Quantile(p)
	}
	return distuv.Gamma{Alpha: shape, Beta: mean / variance}.Quantile(p)
}
