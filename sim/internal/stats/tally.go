// Package stats counts the values that trials give, exactly, and turns the
// counts into confidence intervals. It knows nothing of what a trial is.
package stats

import (
	"math"
	"math/big"
)

// Sample is what one trial gives for one point.
type Sample struct {
	Value float64   // for an error rate, the number of errors
	Parts []float64 // the shares of Value that are also counted apart, if any are
	Size  int       // a size that is reported with the counts, and may differ between trials: to sim, the comparators
}

// MaxValue is the largest value of a trial, whose square is still finite.
const MaxValue = 1e150

// Tally is one point's counts, under the names that a result file gives them. Its sums are
// exact, and so do not depend on the order of their terms.
type Tally struct {
	Size    int      `json:"comparators"` // the largest of any trial
	Trials  int      `json:"channels"`
	Nonzero int      `json:"nonzero"` // trials whose value was above zero
	Largest float64  `json:"largest"`
	Sum     *big.Rat `json:"sum"`
	Squares *big.Rat `json:"squares"`
	Done    bool     `json:"done"`
}

// NewTally returns the counts of no trials.
func NewTally() Tally { return Tally{Sum: new(big.Rat), Squares: new(big.Rat)} }

// TallyOf returns the counts of one trial.
func TallyOf(value float64, size int) Tally {
	v := new(big.Rat).SetFloat64(value)
	t := Tally{Size: size, Trials: 1, Largest: value, Sum: v, Squares: new(big.Rat).Mul(v, v)}
	if value > 0 {
		t.Nonzero = 1
	}
	return t
}

// Plus returns a new tally, so copies of the old ones stay valid.
func (t Tally) Plus(other Tally) Tally {
	return Tally{
		Size:    max(t.Size, other.Size),
		Trials:  t.Trials + other.Trials,
		Nonzero: t.Nonzero + other.Nonzero,
		Largest: max(t.Largest, other.Largest),
		Sum:     new(big.Rat).Add(t.Sum, other.Sum),
		Squares: new(big.Rat).Add(t.Squares, other.Squares),
		Done:    t.Done && other.Done,
	}
}

// Total returns the sum of the values.
func (t Tally) Total() float64 {
	sum, _ := t.Sum.Float64()
	return sum
}

// scatter returns the sum of squared deviations from the mean.
func (t Tally) scatter() float64 {
	if t.Trials == 0 {
		return 0
	}
	// Σ(v - mean)² = Σv² - (Σv)²/n. The fractions are exact, so the difference loses no digits.
	n := big.NewRat(int64(t.Trials), 1)
	exact := new(big.Rat).Mul(t.Sum, t.Sum)
	exact.Quo(exact, n)
	exact.Sub(t.Squares, exact)
	scatter, _ := exact.Float64()
	return scatter
}

// Moments returns the mean over trials and its standard error.
func (t Tally) Moments() (mean, stdErr float64) {
	n := float64(t.Trials)
	if t.Trials < 2 {
		return t.Total(), math.Inf(1)
	}
	return t.Total() / n, math.Sqrt(t.scatter() / (n - 1) / n)
}

// Consistent reports whether some values, none above the limit, could have
// given the tally.
func (t Tally) Consistent(limit float64) bool {
	const slack = 1 + 1e-9 // for rounding
	if t.Sum == nil || t.Squares == nil {
		return false
	}
	total := t.Total()
	countsFit := t.Size >= 0 && 0 <= t.Nonzero && t.Nonzero <= t.Trials
	largestFits := 0 <= t.Largest && t.Largest <= limit
	totalFits := t.Largest <= total*slack && total <= t.Largest*float64(t.Nonzero)*slack
	if !countsFit || !largestFits || !totalFits {
		return false
	}
	scatter := t.scatter()
	return 0 <= scatter && scatter <= t.Largest*total*slack
}
