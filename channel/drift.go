package channel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Drift is how a link moves from one slot to the next. A slot is a vector, or an OFDM symbol.
// The zero value holds still. In slot t, user u has the channel
//
//	hᵤ(t)·exp(jφᵤ(t)),  where φᵤ(t+1) = φᵤ(t) + ωᵤ + νᵤ(t)
//
// The steady step ω is the user's carrier offset, and the Gaussian step ν is its phase noise.
// Meanwhile the scattering of h takes steps of [GaussMarkov].
//
// [Drift.Start] simulates a drift, and package detect has a receiver that allows for one.
// An offset of f hertz at R slots a second is a step of 2πf/R. For a Doppler shift, the
// Ageing is 1 less [Jakes] over one slot.
type Drift struct {
	Carrier    float64 // deviation of each user's steady phase step, in radians: its carrier offset
	PhaseNoise float64 // deviation of each user's random phase step, in radians
	Ageing     float64 // 1 less the correlation of the scattering
}

// Validate checks that both steps are from 0 to π, and that the Ageing is from 0 to 1.
func (d Drift) Validate() error {
	return check.First(
		check.Within("Carrier", d.Carrier, 0, math.Pi),
		check.Within("PhaseNoise", d.PhaseNoise, 0, math.Pi),
		check.Within("Ageing", d.Ageing, 0, 1),
	)
}

// Drifting simulates a channel under a [Drift], one slot at a time. It is the truth, which a
// receiver is not told. Unlike the model objects it changes, so it serves one goroutine.
type Drifting struct {
	drift    Drift
	src      rand.Source
	scene    Scene // before the phases turn it
	carriers []float64
	phases   []float64
}

// Start returns the channel in its first slot, where it is the scene's H. Every user's carrier
// is off by just the Carrier, upwards or downwards at random. That choice and all later steps
// are drawn from src. The scene needs its Scattering only if there is Ageing.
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
	return &Drifting{drift: d, src: src, scene: scene, carriers: carriers, phases: make([]float64, len(carriers))}, nil
}

// Carriers returns each user's steady phase step, in radians a slot.
func (c *Drifting) Carriers() []float64 { return slices.Clone(check.OrZero(c).carriers) }

// H returns the channel in the present slot.
func (c *Drifting) H() *Matrix {
	if c.valid() != nil {
		return nil
	}
	h := c.scene.H.scaled(1)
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
	if err == nil {
		c.scene = next
	}
	return err
}

// TransmitBatch is [Link.TransmitBatch] with a Step after each vector. The noise is drawn from src.
func (c *Drifting) TransmitBatch(y, x []complex128, noiseVar float64, src rand.Source) error {
	if err := check.First(c.valid(), check.FiniteComplex("x", x)); err != nil {
		return err
	}
	antennas, users := c.scene.H.Dims()
	slots, err := check.Batch("y", len(y), antennas, "x", len(x), users)
	for slot := 0; slot < slots && err == nil; slot++ {
		link := Link{H: c.H(), SignalVar: 1, NoiseVar: noiseVar}
		err = link.Transmit(y[slot*antennas:][:antennas], x[slot*users:][:users], src)
		if err == nil {
			err = c.Step()
		}
	}
	return err
}

func (c *Drifting) valid() error {
	if c == nil || c.src == nil {
		return check.Unmade("the drifting channel")
	}
	return nil
}
