package estimate

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// checkArguments checks the arguments of an estimate, except for the values in z.
func (t *training) checkArguments(z []float64, signalVar float64) error {
	if t == nil {
		return check.Unmade("the estimator")
	}
	return check.First(check.Length("z", len(z), t.outputs), check.SignalVar("signalVar", signalVar))
}

// outputsOf returns a block's part of z.
func (t *training) outputsOf(b block, z []float64) []float64 {
	return z[b.first:][:t.systems[b.system].outputs()]
}

// newChannelVector returns the vector [Re vec H; Im vec H] of a channel of zeros.
func (t *training) newChannelVector() []float64 { return make([]float64, 2*t.antennas*t.users) }

// index returns the place in the channel vector of a user's gain on a real sample.
func (t *training) index(sample, user int) int {
	return realform.Index(t.antennas, t.users, sample, user)
}

// addSources adds what a block's sources w contribute to the channel vector h, which starts as zeros.
func (t *training) addSources(h []float64, b block, w []float64) {
	if !t.decoupled {
		t.root.MulVec(h, w) // There is no other block to add to.
		return
	}
	for user, weight := range b.weights {
		re := h[t.index(0, user):]
		im := h[t.index(t.antennas, user):]
		for antenna := range t.antennas {
			entry := weight * complex(w[antenna], w[t.antennas+antenna])
			re[antenna] += real(entry)
			im[antenna] += imag(entry)
		}
	}
}

// uncertainty returns the channel's error covariance, given the covariance that is explained of
// each block's sources. It is the prior less what the outputs explain, as in equation (27).
func (t *training) uncertainty(explained func(block int) dense.Matrix) *channel.Covariance {
	var terms []realform.Term
	if t.decoupled {
		for i, b := range t.blocks {
			terms = append(terms, realform.Term{Weight: -1, C: explained(i), Users: b.weights})
		}
	} else {
		terms = append(terms, realform.Term{Weight: 1, C: t.unexplained(explained(0))})
	}
	return (*channel.Covariance)(realform.NewCovariance(t.antennas, t.users, t.white, terms...))
}

// unexplained returns root·(I - explained)·rootᵀ, the error covariance where one block has all slots.
func (t *training) unexplained(explained dense.Matrix) dense.Matrix {
	left := dense.New(t.root.Rows, t.root.Cols)
	left.Copy(t.root)
	left.AddMul(-1, t.root, explained)
	covariance := dense.New(t.root.Rows, t.root.Rows)
	covariance.Mul(left, t.root.T())
	covariance.Mirror()
	return covariance
}

// link returns the estimate whose channel vector is h.
func (t *training) link(h []float64, signalVar float64, uncertainty *channel.Covariance) (channel.Link, error) {
	matrix, err := channel.New(realform.Unvec(t.antennas, t.users, h))
	if err != nil {
		return channel.Link{}, err
	}
	return channel.Link{H: matrix, SignalVar: signalVar, NoiseVar: t.noiseVar, Uncertainty: uncertainty}, nil
}

// trace returns the MSE that goes with an error covariance.
func trace(c *channel.Covariance) float64 {
	if c == nil {
		return 0
	}
	return mat.Trace(c.Matrix())
}
