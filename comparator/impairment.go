package comparator

import (
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// Impairment is what a receiver assumes of the errors in its outputs. The output
// whose row of B is b is
//
//	sign(b·y + e)
//
// and is then flipped with probability FlipRate. The error e is real and Gaussian,
// and independent between outputs and between vectors. ADCs and comparators err
// alike. The zero value is perfect hardware.
//
// An offset that is not known counts towards InputVar with its variance. An
// output that is stuck is wrong half the time, so s of them among M count as a
// FlipRate of s/2M.
type Impairment struct {
	InputVar float64 // the variance of e, in the units of y squared: input noise plus unknown offset
	FlipRate float64 // the probability that an output is inverted, under 1/2
}

func (i Impairment) valid() error {
	return check.First(check.NonNegative("InputVar", i.InputVar), check.FlipRate("FlipRate", i.FlipRate))
}

// Assuming returns the same wiring, with errors that every detector, estimator,
// tracker and rate allows for when it is given the result. They replace any
// assumed before. [Network.Quantize] stays perfect; a [Board] makes errors.
func (n *Network) Assuming(i Impairment) (*Network, error) {
	if err := check.First(n.valid(), i.valid()); err != nil {
		return nil, err
	}
	return n.assuming(i), nil
}

func (n *Network) assuming(i Impairment) *Network {
	return (*Network)(n.front().Assuming(signs.Fault(i)))
}

// Impairment returns the errors that the network is assumed to make.
func (n *Network) Impairment() Impairment { return Impairment(n.front().Fault(0)) }
