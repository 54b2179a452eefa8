package channel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Drift is how a link moves from one slot to the next. A slot is a vector, or a symbol of
// orthogonal frequency-division multiplexing (OFDM). The zero value holds still. In slot t,
// user u has the channel
//
//	hᵤ(t)·exp(jφᵤ(t)),  where φᵤ(t+1) = φᵤ(t) + ωᵤ + νᵤ(t)
//
// The steady step ω is the user's carrier offset, and the Gaussian step ν is its phase noise.
// Meanwhile the scattering of h takes steps of [GaussMarkov], at a correlation of 1 - Ageing.
//
// [Drift.Start] simulates a drift, and WithDrift in package detect has a joint receiver
// allow for one. An offset of f hertz at R slots a second is a step of 2πf/R. For a Doppler
// shift, the Ageing is 1 minus the correlation that [Jakes] gives over one slot.
type Drift struct {
	Carrier    float64 // the root mean square of the steady step ω, in radians
	PhaseNoise float64 // the standard deviation of the random step ν, in radians
	Ageing     float64 // 1 minus the correlation of the scattering from one slot to the next
}

// Validate checks that Carrier and PhaseNoise are from 0 to π, and that Ageing is from 0 to 1.
func (d Drift) Validate() error {
	return check.First(
		check.Within("Carrier", d.Carrier, 0, math.Pi),
		check.Within("PhaseNoise", d.PhaseNoise, 0, math.Pi),
		check.Within("Ageing", d.Ageing, 0, 1),
	)
}

// Drifting simulates a channel under a [Drift], one slot at a time. It is the true channel,
// which a receiver does not know. Unlike the model objects it changes, so it must not be
// shared between goroutines.
type Drifting struct {
	drift    Drift
	src      rand.Source
	scene    Scene     // the channel before the phases turn it
	carriers []float64 // each user's ω
	phases   []float64 // each user's φ in the present slot
}

// Start returns the channel in its first slot, where it is the scene's H. Each user's steady
// step is +Carrier or -Carrier, with equal probability. That choice and all later steps are
// drawn from src. The scene needs its Scattering only if there is Ageing.
func (d Drift) Start(src rand.Source, scene Scene) (*Drifting, error) {
	err := check.First(d.Validate(), check.Present("src", src), scene.H.valid("H"))
	if err == nil && d.Ageing > 0 {
		err = scene.valid()
	}
	if err != nil {
		return nil, err
	}
	carriers := make([]float64, scene.H.users)
	for user := range carriers {
		carriers[user] = d.Carrier
		if src.Uint64()&1 == 1 {
			carriers[user] = -d.Carrier
		}
	}
	phases := make([]float64, len(carriers))
	return &Drifting{drift: d, src: src, scene: scene, carriers: carriers, phases: phases}, nil
}

// Carriers returns each user's steady phase step, in radians a slot.
func (c *Drifting) Carriers() []float64 { return slices.Clone(check.OrZero(c).carriers) }

// H returns the channel in the present slot.
func (c *Drifting) H() *Matrix {
	if c.valid() != nil {
		return nil
	}
	h := c.scene.H.clone()
	for user, phase := range c.phases {
		turn := cmplx.Rect(1, phase)
		for antenna := range h.antennas {
			h.row(antenna)[user] *= turn
		}
	}
	return h
}

// Step moves the channel on to the next slot.
func (c *Drifting) Step() error {
	if err := c.valid(); err != nil {
		return err
	}
	rng := rand.New(c.src)
	for user, carrier := range c.carriers {
		c.phases[user] += carrier + c.drift.PhaseNoise*rng.NormFloat64()
	}
	if c.drift.Ageing == 0 {
		return nil
	}
	next, err := c.scene.Next(c.src, 1-c.drift.Ageing)
	if err != nil {
		return err
	}
	c.scene = next
	return nil
}

// TransmitBatch is [Link.TransmitBatch] with a [Drifting.Step] after each vector. The noise has
// the variance noiseVar, and is drawn from src.
func (c *Drifting) TransmitBatch(y, x []complex128, noiseVar float64, src rand.Source) error {
	if err := check.First(c.valid(), check.FiniteComplex("x", x)); err != nil {
		return err
	}
	antennas, users := c.scene.H.Dims()
	slots, err := check.Batch("y", len(y), antennas, "x", len(x), users)
	if err != nil {
		return err
	}
	if dense.Overlap(y, x) {
		x = slices.Clone(x)
	}
	for slot := range slots {
		link := Link{H: c.H(), SignalVar: 1, NoiseVar: noiseVar}
		sent := x[slot*users:][:users]
		received := y[slot*antennas:][:antennas]
		if err := link.Transmit(received, sent, src); err != nil {
			return err
		}
		if err := c.Step(); err != nil {
			return err
		}
	}
	return nil
}

func (c *Drifting) valid() error {
	if c == nil || c.src == nil {
		return check.Unmade("the drifting channel")
	}
	return nil
}
