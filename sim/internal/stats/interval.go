package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const tail = 0.025 // on each side of a 95% interval

var normalQuantile = distuv.UnitNormal.Quantile(1 - tail)

// studentQuantile returns the half-width of Student's interval for the mean of so many trials, in standard errors.
func studentQuantile(trials int) float64 {
	const mostFreedom = 100000 // With more degrees of freedom, the quantile moves by less than 3e-5.
	freedom := min(trials-1, mostFreedom)
	return distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(1 - tail)
}

// Summary is a mean over trials, with its standard error and 95% interval.
type Summary struct{ Value, StdErr, Low, High float64 }

// spread returns the standard error of the mean, and the number of independent trials behind it.
//
// Trials may repeat, as when a study goes through its listed channels again with new noise. The
// variance of a value then has one part between the distinct trials, and one within the repeats
// of a trial. N values from n distinct trials have a mean with the variance
//
//	between/n + within/N
//
// The caller gives the part that is known to lie within, and all the rest is taken to lie between.
// The scatter of n trials about their own mean is short by (n-1)/n. A single distinct
// trial is no sample of others, so there the mean describes just that one.
func (t Tally) spread(distinct int, within float64) (stdErr float64, independent int) {
	if distinct >= t.Trials || distinct == 1 {
		_, stdErr = t.Moments()
		return stdErr, t.Trials
	}
	variance := t.scatter() / float64(t.Trials)
	within = min(within, variance)
	between := variance - within
	return math.Sqrt(between/float64(distinct-1) + within/float64(t.Trials)), distinct
}

// Mean summarizes a quantity that is never negative, by Student's interval. The
// values come from the given number of distinct trials.
func (t Tally) Mean(distinct int) Summary {
	mean, _ := t.Moments()
	if distinct < 2 && t.scatter() == 0 { // one value, however often
		return Summary{Value: mean, StdErr: math.Inf(1), High: math.Inf(1)}
	}
	stdErr, independent := t.spread(distinct, 0)
	half := studentQuantile(independent) * stdErr
	return Summary{Value: mean, StdErr: stdErr, Low: max(0, mean-half), High: mean + half}
}

// ErrorRate summarizes counts of errors, given the number of distinct trials
// and the events, such as bits, among which each trial counts.
//
// A few bad trials hold most errors, so the mean is skewed, and a short run
// tends to miss the worst of them. The limits are quantiles of gamma
// distributions with the observed mean and variance, and the upper one allows
// for one more trial as bad as the worst so far. That is the method of
//
//	M. P. Fay and E. J. Feuer, "Confidence intervals for directly standardized
//	rates: a method based on the gamma distribution", Statistics in Medicine 16,
//	791-801, 1997.
//
// Until several trials have had errors, the worst so far says little. So our
// extra trial has a rate of at least ½, halved for each trial with errors.
//
// Trials may agree by chance, so neither the standard error nor the interval is
// ever narrower than that of independent events.
func (t Tally) ErrorRate(distinct int, events float64) Summary {
	errors := t.Total()
	all := float64(t.Trials) * events
	mean := errors / all

	// Each repeat has new events, whose errors vary at least as a binomial count does. With k errors
	// in m events, k(m-k)/(m-1) estimates that variance without bias. Here is its mean over the trials.
	squares, _ := t.Squares.Float64()
	within := max(0, errors*events-squares) / (float64(t.Trials) * max(events-1, 1))
	observed, independent := t.spread(distinct, within)
	observed /= events
	if t.Trials < 2 {
		return Summary{Value: mean, StdErr: observed, High: 1}
	}
	binomial := mean * (1 - mean) / all
	widened := observed * studentQuantile(independent) / normalQuantile
	variance := max(widened*widened, binomial)

	trialsWithErrors := min(t.Nonzero, independent)
	worst := max(t.Largest/events, math.Ldexp(0.5, -trialsWithErrors))
	low := gammaQuantile(mean, variance, tail)
	high := upperLimit(mean, variance, worst/float64(independent))
	if mean > 0.5 {
		// Successes are then the rare events, and they cluster as errors do. The extra trial
		// has no errors, and counts for half as much with each trial's worth of successes.
		best := math.Exp2(-(all - errors) / events)
		mostSuccesses := upperLimit(1-mean, variance, best/float64(independent))
		low = min(low, 1-mostSuccesses)
	}
	countedLow, countedHigh := clopperPearson(errors, all)
	return Summary{
		Value:  mean,
		StdErr: max(observed, math.Sqrt(binomial)),
		Low:    max(min(low, countedLow), 0),
		High:   min(max(high, countedHigh), 1),
	}
}

// upperLimit returns the upper limit of a rate, had one more trial added extra to it.
func upperLimit(mean, variance, extra float64) float64 {
	return gammaQuantile(mean+extra, variance+extra*extra, 1-tail)
}

// gammaQuantile returns the quantile p of the gamma distribution with the given mean and variance.
func gammaQuantile(mean, variance, p float64) float64 {
	if mean <= 0 || variance == 0 {
		return mean
	}
	shape := mean * mean / variance
	if shape > 1e6 { // The skewness, 2/√shape, is then under 0.002, and a normal quantile serves.
		return mean + math.Sqrt(variance)*distuv.UnitNormal.Quantile(p)
	}
	return distuv.Gamma{Alpha: shape, Beta: mean / variance}.Quantile(p)
}

// clopperPearson returns the exact interval for errors among independent events, whose
// limits are quantiles of beta distributions. Among very many events it returns just their
// rate: the gamma interval is then as wide, and the beta quantiles lose their precision.
func clopperPearson(errors, events float64) (low, high float64) {
	const manyEvents = 1e7
	if events > manyEvents {
		return errors / events, errors / events
	}
	low, high = 0, 1
	if errors >= 1 {
		low = distuv.Beta{Alpha: errors, Beta: events - errors + 1}.Quantile(tail)
	}
	if errors <= events-1 {
		high = distuv.Beta{Alpha: errors + 1, Beta: events - errors}.Quantile(1 - tail)
	}
	return low, high
}
