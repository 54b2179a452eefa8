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
	rng := rand.New(src)
	m := zeros(antennas, users)
	for i := range m.h {
		m.h[i] = gaussian(rng, 1)
	}
	return m, nil
}

// Rician is Rayleigh fading plus a line of sight to a linear array with
// half-wavelength spacing. Each draw gives each user a uniform phase, and a
// uniform angle within 90° of broadside.
type Rician struct {
	K float64 // the power of the line of sight over the scattered power; a ratio, not in dB
}

// Validate checks that K is finite and not negative. Draw makes the same check.
func (r Rician) Validate() error { return check.NonNegative("the Rician factor K", r.K) }

// Draw implements [Model].
func (r Rician) Draw(src rand.Source, antennas, users int) (*Matrix, error) {
	scene, err := r.DrawScene(src, antennas, users)
	return scene.H, err
}

// DrawScene implements [SceneModel]. The line of sight is the scene's Steady part.
func (r Rician) DrawScene(src rand.Source, antennas, users int) (Scene, error) {
	if err := r.Validate(); err != nil {
		return Scene{}, err
	}
	fading, err := Rayleigh{}.Draw(src, antennas, users)
	if err != nil {
		return Scene{}, err
	}
	sight := lineOfSight(rand.New(src), antennas, users, r.K/(r.K+1))
	scatteredPower := 1 / (r.K + 1)
	scattered := fading.scaled(math.Sqrt(scatteredPower))
	return Scene{
		H:          scattered.plus(sight),
		Steady:     sight,
		Scattering: newCovariance(antennas, users, scatteredPower/2),
	}, nil
}

// lineOfSight draws a plane wave of the given power from each user.
func lineOfSight(rng *rand.Rand, antennas, users int, power float64) *Matrix {
	m := zeros(antennas, users)
	amplitude := math.Sqrt(power)
	for u := range users {
		phase := 2 * math.Pi * rng.Float64()
		angle := math.Pi * (rng.Float64() - 0.5)
		step := math.Pi * math.Sin(angle) // in phase, between antennas half a wavelength apart
		for a := range antennas {
			m.row(a)[u] = cmplx.Rect(amplitude, phase+step*float64(a))
		}
	}
	return m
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

// Validate checks that both correlations are from -1 to 1. Draw makes the same check.
func (k Kronecker) Validate() error {
	return check.First(
		check.Within("the antenna correlation", k.Antenna, -1, 1),
		check.Within("the user correlation", k.User, -1, 1),
	)
}

// Draw implements [Model].
func (k Kronecker) Draw(src rand.Source, antennas, users int) (*Matrix, error) {
	if err := k.Validate(); err != nil {
		return nil, err
	}
	m, err := Rayleigh{}.Draw(src, antennas, users)
	if err != nil {
		return nil, err
	}
	// A Gauss-Markov process has an exponential correlation. One runs along each row, and then
	// one runs down each column.
	for a := range antennas {
		row := m.row(a)
		for u := 1; u < users; u++ {
			row[u] = correlate(k.User, row[u-1], row[u])
		}
	}
	for a := 1; a < antennas; a++ {
		row := m.row(a)
		for u, above := range m.row(a - 1) {
			row[u] = correlate(k.Antenna, above, row[u])
		}
	}
	return m, nil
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
			antennasApart := math.Abs(float64(j%antennas - i%antennas))
			usersApart := float64(j/antennas - i/antennas)
			// The real parts have half of the covariance, and the imaginary parts the other half.
			v := math.Pow(k.Antenna, antennasApart) * math.Pow(k.User, usersApart) / 2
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
	Radius      float64 // the radius of the disc, in any unit
	MinDistance float64 // the least distance of a user, in the same unit
	Exponent    float64 // from 0 to 10; free space has 2
}

// Validate checks that Radius is positive, that MinDistance is from 0 to Radius, and that
// Exponent is from 0 to 10. Draw makes the same checks.
func (p PathLoss) Validate() error {
	return check.First(
		check.Positive("Radius", p.Radius),
		check.Within("MinDistance", p.MinDistance, 0, p.Radius),
		check.Within("Exponent", p.Exponent, 0, 10),
	)
}

// Draw implements [Model].
func (p PathLoss) Draw(src rand.Source, antennas, users int) (*Matrix, error) {
	scene, err := p.DrawScene(src, antennas, users)
	return scene.H, err
}

// DrawScene implements [SceneModel]. The users stay where they are.
func (p PathLoss) DrawScene(src rand.Source, antennas, users int) (Scene, error) {
	if err := p.Validate(); err != nil {
		return Scene{}, err
	}
	m, err := Rayleigh{}.Draw(src, antennas, users)
	if err != nil {
		return Scene{}, err
	}
	rng := rand.New(src)
	beta := make([]float64, users)
	// On a disc the squared distance is uniform. It is taken here in units of Radius².
	minSquared := math.Pow(p.MinDistance/p.Radius, 2)
	for u := range beta {
		squared := 1 - (1-minSquared)*rng.Float64()
		beta[u] = math.Pow(squared, -p.Exponent/2)
	}
	floats.Scale(float64(users)/floats.Sum(beta), beta)
	for u, power := range beta {
		m.scaleUser(u, math.Sqrt(power))
	}
	scattering, err := UserPowers(antennas, beta)
	return Scene{H: m, Scattering: scattering}, err
}
