package power

import (
	"github.com/onebit-mimo/onebit/internal/check"
)

// Design is a way to choose a comparator network: a row of Table I.
type Design int

// The designs. Package comparator has a function of the same name for each but None.
const (
	None           Design = iota // no comparators
	Full                         // a comparator for every pair of samples
	Greedy                       // the paper's Algorithm 1
	SequentialSINR               // the paper's Algorithm 2
	Random                       // pairs drawn without regard to the channel
)

// String returns the design's name.
func (d Design) String() string {
	return check.EnumName("Design", d, "none", "full", "greedy", "sinr", "random")
}

// Counts is the cost of one receiver on one channel.
type Counts struct {
	Design      float64 // operations to choose the network
	Detection   float64 // operations to make the paper's linear detector and apply it once
	Comparators int     // α, which does not count the ADCs
}

// Operations returns the total, which is the paper's Table II.
func (c Counts) Operations() float64 { return c.Design + c.Detection }

// Cost evaluates the complexity orders of the paper's Table I. With α
// comparators out of αf = Nr(2Nr-1), and M = 2Nr+α outputs, they are
//
//	detection        M³ + 2Nt·M² + 2Nt·M
//	Greedy           α(αf-α)·M³
//	SequentialSINR   Σ (2Nr+i)³, for i from 0 to α-1
//
// These count the algorithms as printed; package comparator needs far fewer.
// None and Full set their own number of comparators. They and Random take no
// operations to design.
func Cost(design Design, antennas, users, comparators int) (Counts, error) {
	if err := check.First(check.Size(antennas, users), check.Comparators(antennas, comparators)); err != nil {
		return Counts{}, err
	}
	c := Counts{Comparators: comparators}
	// inversion is the cost M³ of one filter for a network with alpha comparators.
	inversion := func(alpha int) float64 {
		m := float64(2*antennas + alpha)
		return m * m * m
	}
	switch design {
	case None:
		c.Comparators = 0
	case Full:
		c.Comparators = check.Pairs(antennas)
	case Greedy:
		unused := check.Pairs(antennas) - comparators
		c.Design = float64(comparators) * float64(unused) * inversion(comparators)
	case SequentialSINR:
		for i := range comparators {
			c.Design += inversion(i)
		}
	case Random:
	default:
		return Counts{}, check.Value("design is %v, want one of the constants", design)
	}
	m := float64(2*antennas + c.Comparators)
	c.Detection = inversion(c.Comparators) + float64(2*users)*m*(m+1)
	return c, nil
}
