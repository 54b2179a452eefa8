package link

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// flatPath is a disturbed flat link as it moves through a block: first the pilots, and then the data.
type flatPath struct {
	users, interferers *channel.Drifting // the second is nil without interferers
	rng                *rand.Rand        // of the interferers' symbols
}

// drawInterferers returns the interferers' scene, which is Rayleigh fading at their power.
func (f *flat) drawInterferers(random streams) (scene channel.Scene, err error) {
	powers := make([]float64, f.Interferers)
	for i := range powers {
		powers[i] = f.interfererPower()
	}
	if scene.Scattering, err = channel.UserPowers(f.Antennas, powers); err != nil {
		return scene, err
	}
	scene.H, err = scene.Scattering.Draw(random.source(forInterferers), f.Antennas, f.Interferers)
	return scene, err
}

// startPath returns the path in the block's first slot. Each call draws the same one.
func (t *flatTruth) startPath() (*flatPath, error) {
	drift := t.waveform.Drift
	p := &flatPath{rng: rand.New(t.random.source(forInterference))}
	var err error
	p.users, err = drift.Start(t.random.source(forDrift), t.first)
	if err == nil && t.interferers.H != nil {
		p.interferers, err = drift.Start(t.random.source(forInterferersDrift), t.interferers)
	}
	return p, err
}

// send adds to y what arrives in the present slot when the users send x, and moves on to the next slot.
func (p *flatPath) send(y, x []complex128) error {
	addProduct(y, p.users.H(), x)
	if p.interferers == nil {
		return p.users.Step()
	}
	g := p.interferers.H()
	_, interferers := g.Dims()
	symbols := make([]complex128, interferers)
	for i := range symbols { // QPSK
		symbols[i] = complex(float64(2*p.rng.IntN(2)-1)/math.Sqrt2, float64(2*p.rng.IntN(2)-1)/math.Sqrt2)
	}
	addProduct(y, g, symbols)
	if err := p.interferers.Step(); err != nil {
		return err
	}
	return p.users.Step()
}

// sendAll is send for slots that are laid end to end.
func (p *flatPath) sendAll(y []complex128, slots [][]complex128) error {
	antennas := len(y) / max(len(slots), 1)
	for slot, x := range slots {
		if err := p.send(y[slot*antennas:][:antennas], x); err != nil {
			return err
		}
	}
	return nil
}

// addProduct adds Hx to y.
func addProduct(y []complex128, h *channel.Matrix, x []complex128) {
	terms := make([]complex128, len(x))
	for antenna, row := range realform.Rows(h.Complex()) {
		y[antenna] += cmplxs.Sum(cmplxs.MulTo(terms, row, x))
	}
}
