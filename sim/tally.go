package sim

import (
	"math"
	"math/big"
)

// tally is one point's counts. Its sums are exact, and so do not depend on the
// order of their terms.
type tally struct {
	Comparators int      `json:"comparators"` // the most on any channel
	Channels    int      `json:"channels"`
	Nonzero     int      `json:"nonzero"` // channels whose value was above zero
	Largest     float64  `json:"largest"`
	Sum         *big.Rat `json:"sum"`
	Squares     *big.Rat `json:"squares"`
	Done        bool     `json:"done"`
}

func newTally() tally { return tally{Sum: new(big.Rat), Squares: new(big.Rat)} }

func tallyOf(s sample) tally {
	v := new(big.Rat).SetFloat64(s.value)
	t := tally{Comparators: s.comparators, Channels: 1, Largest: s.value, Sum: v, Squares: new(big.Rat).Mul(v, v)}
	if s.value > 0 {
		t.Nonzero = 1
	}
	return t
}

// plus returns a new tally, so copies of the old ones stay valid.
func (t tally) plus(other tally) tally {
	return tally{
		Comparators: max(t.Comparators, other.Comparators),
		Channels:    t.Channels + other.Channels,
		Nonzero:     t.Nonzero + other.Nonzero,
		Largest:     max(t.Largest, other.Largest),
		Sum:         new(big.Rat).Add(t.Sum, other.Sum),
		Squares:     new(big.Rat).Add(t.Squares, other.Squares),
		Done:        t.Done && other.Done,
	}
}

func (t tally) total() float64 {
	sum, _ := t.Sum.Float64()
	return sum
}

// scatter returns the sum of squared deviations from the mean.
func (t tally) scatter() float64 {
	if t.Channels == 0 {
		return 0
	}
	s := new(big.Rat).Mul(t.Sum, t.Sum)
	scatter, _ := s.Sub(t.Squares, s.Quo(s, big.NewRat(int64(t.Channels), 1))).Float64()
	return scatter
}

// moments returns the mean over channels and its standard error.
func (t tally) moments() (mean, stdErr float64) {
	n := float64(t.Channels)
	if t.Channels < 2 {
		return t.total(), math.Inf(1)
	}
	return t.total() / n, math.Sqrt(t.scatter() / (n - 1) / n)
}

// consistent reports whether some values, none above the limit, could have
// given the tally.
func (t tally) consistent(limit float64) bool {
	const slack = 1 + 1e-9 // for rounding
	return t.Sum != nil && t.Squares != nil && t.Comparators >= 0 &&
		0 <= t.Nonzero && t.Nonzero <= t.Channels && 0 <= t.Largest && t.Largest <= limit &&
		t.Largest <= t.total()*slack && t.total() <= t.Largest*float64(t.Nonzero)*slack &&
		t.scatter() >= 0 && t.scatter() <= t.Largest*t.total()*slack
}
