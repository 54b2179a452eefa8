package channel

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Covariance is the covariance of a channel vector [Re vec H; Im vec H]: a
// prior, or the error of an estimate. It is also the [Model] of Gaussian fading
// with that covariance.
type Covariance realform.Covariance

func newCovariance(antennas, users int, white float64, terms ...realform.Term) *Covariance {
	return (*Covariance)(realform.NewCovariance(antennas, users, white, terms...))
}

func (c *Covariance) structure() *realform.Covariance { return (*realform.Covariance)(c) }

// IID returns I/2, the covariance of Rayleigh fading, whose entries are independent and
// identically distributed. Its memory does not grow with the size of the channel.
func IID(antennas, users int) (*Covariance, error) {
	if err := check.Size(antennas, users); err != nil {
		return nil, err
	}
	return newCovariance(antennas, users, 0.5), nil
}

// UserPowers returns the covariance of Rayleigh fading in which the entries of
// user u have the power powers[u]. It stores one number for each user.
func UserPowers(antennas int, powers []float64) (*Covariance, error) {
	iid, err := IID(antennas, len(powers))
	if err != nil {
		return nil, err
	}
	return iid.Weighted(powers)
}

// Weighted returns the covariance of the channel that [Matrix.Weighted] gives.
func (c *Covariance) Weighted(powers []float64) (*Covariance, error) {
	if c.Matrix() == nil {
		return nil, check.Unmade("the covariance")
	}
	_, users := c.Dims()
	factors, err := amplitudes(powers, users)
	if err != nil {
		return nil, err
	}
	return (*Covariance)(c.structure().ScaleUsers(factors)), nil
}

// NewCovariance returns a copy of r, which has order 2·antennas·users, at most
// 4096. It must be positive semidefinite, and may be singular.
func NewCovariance(antennas, users int, r mat.Symmetric) (*Covariance, error) {
	if err := check.First(check.Size(antennas, users), check.Present("the covariance r", r)); err != nil {
		return nil, err
	}
	if view, ok := r.(*realform.Covariance); ok {
		// This is the Matrix of another covariance, which is read-only and has been checked.
		other := (*Covariance)(view)
		if other.fits("r", antennas, users) == nil {
			return other, nil
		}
	}
	if err := realform.CheckDense(antennas, users); err != nil {
		return nil, err
	}
	if err := check.Matrix("the covariance r", r, 2*antennas*users, 2*antennas*users); err != nil {
		return nil, err
	}
	if !dense.IsSemidefinite(r) {
		return nil, check.Value("the covariance r is not positive semidefinite")
	}
	c := dense.From(r)
	if white, ok := c.MultipleOfIdentity(); ok {
		return newCovariance(antennas, users, white), nil
	}
	return newCovariance(antennas, users, 0, realform.Term{Weight: 1, C: c}), nil
}

// fits requires a covariance for a channel of the given shape. The name is for the error.
func (c *Covariance) fits(name string, antennas, users int) error {
	if c.Matrix() == nil {
		return check.Unmade(name)
	}
	if a, u := c.Dims(); a != antennas || u != users {
		return check.Shape("%s is for a %dx%d channel, want %dx%d", name, a, u, antennas, users)
	}
	return nil
}

// Dims returns the shape of the channel that the covariance describes.
func (c *Covariance) Dims() (antennas, users int) {
	if c.Matrix() == nil {
		return 0, 0
	}
	return c.structure().Size()
}

// Matrix returns a read-only view of the covariance, of order 2NrNt.
func (c *Covariance) Matrix() mat.Symmetric {
	if c == nil || *c == (Covariance{}) {
		return nil
	}
	return c.structure()
}

// Draw returns a zero-mean Gaussian channel with this covariance.
func (c *Covariance) Draw(src rand.Source, antennas, users int) (*Matrix, error) {
	if err := c.fits("the covariance", antennas, users); err != nil {
		return nil, err
	}
	h, err := Rayleigh{}.Draw(src, antennas, users)
	if err != nil {
		return nil, err
	}
	// The entries of h have real and imaginary parts of variance ½.
	r := c.structure()
	if r.Diagonal() {
		for u := range users {
			i := realform.Index(antennas, users, 0, u)
			h.scaleUser(u, math.Sqrt(2*r.At(i, i)))
		}
		return h, nil
	}
	root, err := r.Root()
	if err != nil {
		return nil, err
	}
	white := make([]float64, 0, root.Rows)
	for _, v := range h.h {
		white = append(white, math.Sqrt2*real(v), math.Sqrt2*imag(v))
	}
	vector := make([]float64, root.Rows)
	root.MulVec(vector, white[:root.Cols])
	return New(realform.Unvec(antennas, users, vector))
}
