package link

import (
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// widebandData is the [transmission] of an OFDM link. Each block is one OFDM symbol.
type widebandData struct {
	truth *widebandTruth
	path  *widebandPath // nil without a drift
	src   *rand.ChaCha8

	// These are of the latest symbol.
	bits        []byte
	x           []complex128 // what each user sends on each used tone
	sent        []burst
	beforeNoise rand.ChaCha8 // the stream as it stood before the noise was drawn
}

func (t *widebandTruth) sendData(_ *dense.Scratch, src *rand.ChaCha8) (transmission, error) {
	w := t.waveform
	symbols := len(w.used) * w.Users
	d := &widebandData{
		truth: t,
		src:   src,
		bits:  make([]byte, symbols*w.Constellation.Bits()),
		x:     make([]complex128, symbols),
	}
	if w.drifts() {
		// Sending the pilots again takes the path to where the data start.
		_, path, err := t.startBlock()
		if err != nil {
			return nil, err
		}
		d.path = path
	}
	return d, nil
}

func (d *widebandData) next() (vectors int, err error) {
	for i := range d.bits {
		d.bits[i] = byte(d.src.Uint64() & 1)
	}
	d.beforeNoise = *d.src
	if err := d.truth.waveform.Constellation.Modulate(d.x, d.bits, 1); err != nil {
		return 0, err
	}
	d.sent, err = d.truth.send(d.x, d.path)
	return 1, err
}

// samples rewinds the stream, so that every point gets the same noise.
func (d *widebandData) samples(noiseVar float64) (dense.Matrix, error) {
	*d.src = d.beforeNoise
	return d.truth.receive(d.sent, d.src, noiseVar)
}

func (d *widebandData) appendBits(bits []byte) []byte { return append(bits, d.bits...) }
