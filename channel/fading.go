package channel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// Model is a distribution of channels. Rayleigh, Rician, Kronecker and
// PathLoss give the entries a mean power of 1.
type Model interface {
	// Draw returns a channel, taking all its randomness from src.
	Draw(src rand.Source, antennas, users int) (*Matrix, error)
}

// Rayleigh is fading with independent CN(0, 1) entries.
type Rayleigh struct{}

// Draw implements [Model].
func (Rayleigh) Draw(src rand.Source, antennas, users int) (*Matrix, error) {
	if err := check.First(check.Present("src", src), check.Size(antennas, users)); err != nil {
		return nil, err
	}
	m, rng := &Matrix{antennas, users, make([]complex128, antennas*users)}, rand.New(src)
	for i := range m.h {
		m.h[i] = gaussian(rng, 1)
	}
	return m, nil
}

// Rician is Rayleigh fading plus a line of sight to a linear array with
// half-wavelength spacing. Each draw gives each user a uniform phase, and a
// uniform angle within 90° of broadside.
type Rician struct {
	K float64 // power of the line of sight over that of the rest; not in dB
}

// Validate checks K, as a draw does.
func (r Rician) Validate() error { return check.NonNegative("the Rician factor K", r.K) }

// Draw implements [Model].
func (r Rician) Draw(src rand.Source, antennas, users int) (*Matrix, error) {
	scene, err := r.DrawScene(src, antennas, users)
	return scene.H, err
}

// DrawScene implements [SceneModel]. The line of sight is steady.
func (r Rician) DrawScene(src rand.Source, antennas, users int) (Scene, error) {
	m, err := Rayleigh{}.Draw(src, antennas, users)
	if err = check.First(r.Validate(), err); err != nil {
		return Scene{}, err
	}
	sight := &Matrix{antennas, users, make([]complex128, antennas*users)}
	rng, direct := rand.New(src), math.Sqrt(r.K/(r.K+1))
	for u := range users {
		phase, step := 2*math.Pi*rng.Float64(), math.Pi*math.Sin(math.Pi*(rng.Float64()-0.5))
		for a := range antennas {
			sight.row(a)[u] = cmplx.Rect(direct, phase+step*float64(a))
		}
	}
	scattered := 1 / (r.K + 1)
	return Scene{m.scaled(math.Sqrt(scattered)).plus(1, sight), sight, newCovariance(antennas, users, scattered/2)}, nil
}

// Kronecker is spatially correlated Rayleigh fading with exponential
// correlation on each side:
//
//	E[H(a,u)·H(b,v)*] = Antenna^|a-b| · User^|u-v|
//
// For any other correlation, use a [Covariance] as the model.
type Kronecker struct {
	Antenna, User float64 // correlations of neighbours, from -1 to 1
}

// Validate checks both correlations, as a draw does.
func (k Kronecker) Validate() error {
	return check.First(check.Within("the antenna correlation", k.Antenna, -1, 1), check.Within("the user correlation", k.User, -1, 1))
}

// Draw implements [Model].
func (k Kronecker) Draw(src rand.Source, antennas, users int) (*Matrix, error) {
	m, err := Rayleigh{}.Draw(src, antennas, users)
	if err = check.First(k.Validate(), err); err != nil {
		return nil, err
	}
	for i := range m.h {
		if i%users > 0 {
			m.h[i] = correlate(k.User, m.h[i-1], m.h[i])
		}
	}
	for i := users; i < len(m.h); i++ {
		m.h[i] = correlate(k.Antenna, m.h[i-users], m.h[i])
	}
	return m, nil
}

// correlate is one step of a Gauss-Markov process.
func correlate(rho float64, previous, fresh complex128) complex128 {
	return complex(rho, 0)*previous + complex(math.Sqrt(1-rho*rho), 0)*fresh
}

// Covariance returns the model's covariance, for use as a prior.
func (k Kronecker) Covariance(antennas, users int) (*Covariance, error) {
	if err := check.First(k.Validate(), check.Size(antennas, users), realform.CheckDense(antennas, users)); err != nil {
		return nil, err
	}
	n := antennas * users
	r := mat.NewSymDense(2*n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			v := math.Pow(k.Antenna, math.Abs(float64(j%antennas-i%antennas))) * math.Pow(k.User, float64(j/antennas-i/antennas)) / 2
			r.SetSym(i, j, v)
			r.SetSym(n+i, n+j, v)
		}
	}
	return NewCovariance(antennas, users, r)
}

// PathLoss is Rayleigh fading under log-distance path loss. Each draw places
// the users uniformly on a disc around the receiver, gives one at distance d a
// power β ∝ d^-Exponent, and scales the β to a mean of 1.
type PathLoss struct {
	Radius      float64 // of the disc
	MinDistance float64 // within which no user is placed, in the same unit
	Exponent    float64
}

// Validate checks each field, as a draw does.
func (p PathLoss) Validate() error {
	return check.First(
		check.Positive("Radius", p.Radius),
		check.Within("MinDistance", p.MinDistance, 0, p.Radius),
		check.Within("the path loss Exponent", p.Exponent, 0, 10),
	)
}

// Draw implements [Model].
func (p PathLoss) Draw(src rand.Source, antennas, users int) (*Matrix, error) {
	scene, err := p.DrawScene(src, antennas, users)
	return scene.H, err
}

// DrawScene implements [SceneModel]. The users stay where they are.
func (p PathLoss) DrawScene(src rand.Source, antennas, users int) (Scene, error) {
	m, err := Rayleigh{}.Draw(src, antennas, users)
	if err = check.First(p.Validate(), err); err != nil {
		return Scene{}, err
	}
	rng := rand.New(src)
	beta := make([]float64, users)
	hole := math.Pow(p.MinDistance/p.Radius, 2)
	for u := range beta {
		beta[u] = math.Pow(1-(1-hole)*rng.Float64(), -p.Exponent/2) // d² is uniform
	}
	floats.Scale(float64(users)/floats.Sum(beta), beta)
	for u, power := range beta {
		m.scaleUser(u, math.Sqrt(power))
	}
	scattering, err := UserPowers(antennas, beta)
	return Scene{H: m, Scattering: scattering}, err
}
