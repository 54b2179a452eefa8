package link

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// flatPath is a disturbed flat link as it moves through a block: first the pilots, and then the data.
type flatPath struct {
	users       *channel.Drifting
	interferers *channel.Drifting // nil without any
	rng         *rand.Rand        // of the interferers' symbols
}

// drawInterferers returns the interferers' scene, which is Rayleigh fading at their power.
func (f *flat) drawInterferers(random streams) (scene channel.Scene, err error) {
	powers := slices.Repeat([]float64{f.interfererPower()}, f.Interferers)
	if scene.Scattering, err = channel.UserPowers(f.Antennas, powers); err != nil {
		return scene, err
	}
	scene.H, err = scene.Scattering.Draw(random.source(forInterferers), f.Antennas, f.Interferers)
	return scene, err
}

// startPath returns the path in the block's first slot. Each call draws the same one.
func (t *flatTruth) startPath() (*flatPath, error) {
	drift := t.waveform.Drift
	users, err := drift.Start(t.random.source(forDrift), t.first)
	if err != nil {
		return nil, err
	}
	if t.interferers.H == nil {
		return &flatPath{users: users}, nil
	}
	interferers, err := drift.Start(t.random.source(forInterferersDrift), t.interferers)
	if err != nil {
		return nil, err
	}
	return &flatPath{users: users, interferers: interferers, rng: rand.New(t.random.source(forInterference))}, nil
}

// pathAfterPilots returns the path in the first slot of the data. It gets there by sending any pilots
// again, and drops what arrives of them.
func (t *flatTruth) pathAfterPilots() (*flatPath, error) {
	f := t.waveform
	path, err := t.startPath()
	if err != nil {
		return nil, err
	}
	if f.pilots == nil {
		return path, nil
	}
	pilots := realform.Rows(f.pilots)
	dropped := make([]complex128, len(pilots)*f.Antennas)
	return path, path.sendAll(dropped, pilots)
}

// send adds to y what arrives in the present slot when the users send x, and moves on to the next slot.
func (p *flatPath) send(y, x []complex128) error {
	addProduct(y, p.users.H(), x)
	if p.interferers != nil {
		if err := p.interfere(y); err != nil {
			return err
		}
	}
	return p.users.Step()
}

// interfere adds to y a random QPSK symbol from each interferer, and moves their channels on.
func (p *flatPath) interfere(y []complex128) error {
	h := p.interferers.H()
	_, interferers := h.Dims()
	symbols := make([]complex128, interferers)
	for i := range symbols {
		re := p.randomSign() / math.Sqrt2
		im := p.randomSign() / math.Sqrt2
		symbols[i] = complex(re, im)
	}
	addProduct(y, h, symbols)
	return p.interferers.Step()
}

func (p *flatPath) randomSign() float64 { return float64(2*p.rng.IntN(2) - 1) }

// sendAll sends the slots in turn. In y, the samples of the slots lie end to end.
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
//
// [channel.Drifting.TransmitBatch] would add noise too. A trial needs the signal without it, since every
// SNR scales one draw of noise, and that draw is the same as on a link that holds still.
func addProduct(y []complex128, h *channel.Matrix, x []complex128) {
	terms := make([]complex128, len(x))
	for antenna, row := range realform.Rows(h.Complex()) {
		y[antenna] += cmplxs.Sum(cmplxs.MulTo(terms, row, x))
	}
}
