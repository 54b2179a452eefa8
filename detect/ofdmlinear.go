package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// OFDMLinear is the [Linear] detector of an OFDM symbol. Its outputs z come from the
// symbol's samples, one after another and without the prefix. Bits go tone by tone in the
// order of the link's Used, and then user by user.
type OFDMLinear struct {
	frame     frame
	fourier   *dft.Transform
	tones     int
	streams   int // on each tone
	filters   []band.Filter
	amplitude float64 // the deviation of a stream
}

// NewOFDMLMMSE returns the linear filter with the least MSE over a whole symbol: [NewLMMSE]
// for a wideband link. It is exact for Gaussian symbols, since it takes the arcsine law at
// every lag. BPSK is refused.
//
// For M outputs at a time and N tones, it takes about 4/3·N·M³ operations and at most 8N·(M²+8Nr²)
// bytes to make, which may not exceed 2 GiB. A symbol then takes O(N·M·(Nt + log N)).
func NewOFDMLMMSE(net *comparator.Network, link ofdm.Link, c *channel.Constellation) (*OFDMLinear, error) {
	f, m, err := newOFDMNetworkFrame(net, link, c)
	if err != nil {
		return nil, err
	}
	return newOFDMLinear(f, m, (*signs.Front)(net), false)
}

// NewOFDMUnquantized is [NewUnquantized] for a wideband link. Its outputs z are the real form
// of each vector of samples.
func NewOFDMUnquantized(link ofdm.Link, c *channel.Constellation) (*OFDMLinear, error) {
	f, m, err := newOFDMFrame(link, c)
	if err != nil {
		return nil, err
	}
	samples, _ := m.Dims()
	f.checkOutputs = checkSamples
	adcsAlone := signs.NewFront(samples, signs.Rows[signs.Row](samples, nil))
	return newOFDMLinear(f, m, adcsAlone, true)
}

func newOFDMLinear(f frame, m *band.Model, front *signs.Front, unquantized bool) (*OFDMLinear, error) {
	if _, err := limit.OFDMLinear(bandSize(m, front)); err != nil {
		return nil, err
	}
	s := dense.Borrow()
	defer s.Release()
	outputs := m.Observe(s, front)
	outputs.Unquantized = unquantized
	_, streams := m.Dims()
	d := &OFDMLinear{
		frame:     f,
		fourier:   dft.New(m.Tones, dft.Forward),
		tones:     m.Tones,
		streams:   streams,
		filters:   outputs.LMMSE(s),
		amplitude: m.Amplitude,
	}
	d.frame.eachVector(d.setLLRs)
	return d, nil
}

func (d *OFDMLinear) setLLRs(s *dense.Scratch, v batch.Vector) {
	d.filter(s, v.Z, func(stream int, x, bias float64) {
		mse := unitMSE(bias)
		v.Demap(stream, pam.Evidence{Slope: x / mse, Precision: bias / mse})
	})
}

// unitMSE returns the MSE of a stream of unit variance behind the LMMSE filter. Its floor is the rounding of the bias.
func unitMSE(bias float64) float64 { return max(1-bias, 1e-15) }

// filter calls use with the estimate and the bias of each stream, as if its variance were 1.
func (d *OFDMLinear) filter(s *dense.Scratch, z []float64, use func(stream int, x, bias float64)) {
	outputs := len(z) / d.tones
	planes := s.Matrix(2*d.tones, outputs) // the real parts of all tones, and then the imaginary ones
	planes.Copy(dense.Over(z, outputs))
	d.fourier.Apply(s, planes)
	x := s.Vector(2 * d.streams) // A filter serves a tone and its mirror image.
	for _, f := range d.filters {
		f.Apply(s, x, planes.Row(f.Tone), planes.Row(d.tones+f.Tone))
		for k, bias := range f.Bias {
			place := f.Members[k/d.streams].Place
			stream := d.frame.OnTone(place, k%d.streams, d.streams)
			use(stream, x[k], bias)
		}
	}
}

// Equalize sets x to the estimate of each used tone's symbols, in the order of the bits. The
// bias is still in it.
func (d *OFDMLinear) Equalize(x []complex128, z []float64) error {
	d = check.OrZero(d)
	if _, err := d.frame.accept("x", len(x), d.frame.Users, z, single); err != nil {
		return err
	}
	s := dense.Borrow()
	defer s.Release()
	streams := s.Vector(2 * len(x))
	d.filter(s, z, func(stream int, x, _ float64) { streams[stream] = d.amplitude * x })
	realform.Join(x, streams, streams[len(x):])
	return nil
}

// MSE returns E|x̂-x|², summed over the used tones and the users.
func (d *OFDMLinear) MSE() float64 {
	return d.sumOverStreams(func(bias float64) float64 { return d.amplitude * d.amplitude * unitMSE(bias) })
}

// Rate returns the sum of the streams' rate bounds, in bits for each used tone. It is the wideband
// form of Sum in package rate.
func (d *OFDMLinear) Rate() float64 {
	return d.sumOverStreams(func(bias float64) float64 {
		return signs.RateFromMSE(unitMSE(bias)) * float64(d.streams/2) / float64(d.frame.Users)
	})
}

func (d *OFDMLinear) sumOverStreams(value func(bias float64) float64) (sum float64) {
	for _, f := range check.OrZero(d).filters {
		for _, bias := range f.Bias {
			sum += value(bias)
		}
	}
	return sum
}
