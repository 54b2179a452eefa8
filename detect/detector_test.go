package detect_test

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func newDetector(name string, net *comparator.Network, link channel.Link, c *channel.Constellation) batchDetector {
	switch name {
	case "ep":
		return Must(detect.NewEP(net, link, c))
	case "list":
		return Must(detect.NewList(net, link, c))
	case "search":
		return Must(detect.NewList(net, link, c, detect.WithSearch(32)))
	case "map":
		return Must(detect.NewMAP(net, link, c))
	}
	return Must(detect.NewLinear(net, link, c, detect.LMMSE))
}

// everyDetector visits each detector with its outputs for y.
func everyDetector(link channel.Link, c *channel.Constellation, y []complex128, visit func(d batchDetector, z []float64)) {
	antennas, users := link.H.Dims()
	none, full := Must(comparator.New(antennas, nil)), Must(comparator.Full(antennas))
	for _, kind := range kinds {
		visit(Must(detect.NewLinear(full, link, c, kind)), quantize(full, y))
	}
	visit(Must(detect.NewEP(full, link, c)), quantize(full, y))
	visit(Must(detect.NewEP(none, link, c, detect.WithRounds(40))), quantize(none, y))
	faulty := Must(full.Assuming(comparator.Impairment{InputVar: 1e-3, FlipRate: 0.01}))
	for _, net := range []*comparator.Network{none, full, faulty} {
		visit(newDetector("list", net, link, c), quantize(net, y))
		visit(newDetector("search", net, link, c), quantize(net, y))
	}
	visit(Must(detect.NewEP(faulty, link, c)), quantize(full, y))
	visit(Must(detect.NewUnquantized(link, c)), samples(y, antennas))
	if users*c.Bits() <= 12 {
		visit(Must(detect.NewMAP(none, link, c)), quantize(none, y))
	}
	cells := make([]float64, 2*len(y))
	Check(bussgang.ThreeBit().QuantizeBatch(cells, y, antennas))
	visit(Must(detect.NewGAMP(bussgang.ThreeBit(), link, c)), cells)
}

func requireFinite(t *testing.T, values []float64) {
	t.Helper()
	require.False(t, math.IsNaN(floats.Sum(values)) || math.IsInf(floats.Sum(values), 0), values)
}

func TestDetectorsKeepTheirContract(t *testing.T) {
	for _, c := range constellations {
		rng := Rand(1)
		link := rayleigh(rng, 5, 2, 8)
		sent, y := send(rng, link, c, 30)
		everyDetector(link, c, y, func(d batchDetector, z []float64) {
			bits, soft := make([]byte, len(sent)), llrs(d, len(sent), z)
			require.NoError(t, d.DetectBatch(bits, z))
			for i, llr := range soft {
				require.Equal(t, llr < 0, bits[i] == 1)
			}
			require.Less(t, countErrors(d, sent, z), 0.4*float64(len(sent)), "%T", d)

			one := make([]byte, len(sent)/30)
			oneSoft := make([]float64, len(sent)/30)
			last := z[len(z)/30*29:]
			NoAllocations(t, func() error { return d.Detect(one, last) })
			NoAllocations(t, func() error { return d.LLR(oneSoft, last) })
			require.Equal(t, bits[len(one)*29:], one)
			require.InDeltaSlice(t, soft[len(one)*29:], oneSoft, 1e-4*floats.Norm(oneSoft, math.Inf(1)))
			NoAllocations(t, func() error { return d.DetectBatch(bits, z) })
			require.NoError(t, d.LLRBatch(oneSoft, last))
			require.Equal(t, soft[len(one)*29:], oneSoft)
			if linear, ok := d.(*detect.Linear); ok {
				x := make([]complex128, 2)
				NoAllocations(t, func() error { return linear.Equalize(x, last) })
			}

			var (
				users sync.WaitGroup
				again [2][]float64
			)
			for i := range again {
				users.Go(func() { again[i] = llrs(d, len(sent), z) })
			}
			users.Wait()
			require.Equal(t, [2][]float64{soft, soft}, again)
		})
	}
}

func TestEveryPointGivesItsOwnBits(t *testing.T) {
	link := rayleigh(Rand(6), 3, 1, 60)
	for _, c := range constellations {
		d := Must(detect.NewUnquantized(link, c))
		y := make([]complex128, 3)
		bits := make([]byte, c.Bits())
		for index, x := range c.Points() {
			require.NoError(t, link.Transmit(y, []complex128{x}, Rand(6)))
			require.NoError(t, d.Detect(bits, samples(y, 3)))
			for i, llr := range llrs(d, len(bits), samples(y, 3)) {
				want := index >> (len(bits) - 1 - i) & 1
				require.EqualValues(t, want, bits[i])
				require.Positive(t, llr*float64(1-2*want))
			}
		}
	}
}

func TestHardChannelsGiveFiniteResults(t *testing.T) {
	rng := Rand(2)
	edit := func(antennas, users int, entry func(h *mat.CDense, a, u int) complex128) *channel.Matrix {
		h := rayleigh(rng, antennas, users, 0).H.Complex()
		for i := range antennas * users {
			h.Set(i/users, i%users, entry(h, i/users, i%users))
		}
		return Must(channel.New(h))
	}
	for name, h := range map[string]*channel.Matrix{
		"ordinary":     rayleigh(rng, 6, 2, 0).H,
		"twin users":   edit(4, 2, func(h *mat.CDense, a, _ int) complex128 { return h.At(a, 0) }),
		"dead antenna": edit(4, 2, func(h *mat.CDense, a, u int) complex128 { return h.At(a, u) * complex(float64(a), 0) }),
		"overloaded":   rayleigh(rng, 2, 5, 0).H,
		"ones":         edit(4, 2, func(*mat.CDense, int, int) complex128 { return 1 }),
		"zeros":        edit(4, 2, func(*mat.CDense, int, int) complex128 { return 0 }),
	} {
		for _, snr := range []float64{-300, 10, 80, 120, 300} {
			t.Run(fmt.Sprint(name, snr), func(t *testing.T) {
				for _, c := range constellations[:3] {
					link := Must(channel.NewLink(h, snr))
					bits, y := send(Rand(3), link, c, 8)
					everyDetector(link, c, y, func(d batchDetector, z []float64) {
						requireFinite(t, llrs(d, len(bits), z))
						if linear, ok := d.(*detect.Linear); ok {
							requireFinite(t, append(linear.StreamMSE(), mat.Sum(linear.Filter())))
							require.False(t, floats.HasNaN(linear.NoiseVar()))
						}
					})
				}
			})
		}
	}
}

func TestScaleDoesNotMatter(t *testing.T) {
	rng := Rand(4)
	link, net := rayleigh(rng, 6, 2, 10), Must(comparator.Random(rng, 6, 9))
	bits, y := send(rng, link, channel.QAM16(), 50)
	for _, scale := range []float64{1e-30, 1e-6, 1e30} {
		h := link.H.Complex()
		cmplxs.ScaleReal(scale, h.RawCMatrix().Data)
		scaled := channel.Link{H: Must(channel.New(h)), SignalVar: 1, NoiseVar: link.NoiseVar * scale * scale}
		require.InEpsilonSlice(t, Must(detect.NewLMMSE(net, link)).StreamMSE(), Must(detect.NewLMMSE(net, scaled)).StreamMSE(), 1e-10)
		for _, name := range []string{"lmmse", "ep", "list", "search"} {
			require.InDeltaSlice(t, llrs(newDetector(name, net, link, channel.QAM16()), len(bits), quantize(net, y)),
				llrs(newDetector(name, net, scaled, channel.QAM16()), len(bits), quantize(net, y)), 1e-6)
		}
	}
}

func TestBadInput(t *testing.T) {
	link, net := rayleigh(Rand(5), 3, 2, 10), Must(comparator.Full(3))
	for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1), 1e-300} {
		noisy := link
		noisy.NoiseVar = bad
		Refused(t, channel.ErrValue, "NoiseVar", Err(detect.NewLMMSE(net, noisy)))
		Refused(t, channel.ErrValue, "NoiseVar", Err(detect.NewEP(net, noisy, channel.QPSK())))
	}
	Refused(t, channel.ErrShape, "has 4 antennas", Err(detect.NewLMMSE(Must(comparator.Full(4)), link)))
	Refused(t, channel.ErrValue, "Kind(9)", Err(detect.NewLinear(net, link, channel.QPSK(), 9)))
	Refused(t, channel.ErrValue, "rounds", Err(detect.NewEP(net, link, channel.QPSK(), detect.WithRounds(0))))
	Refused(t, channel.ErrValue, "15 comparators", Err(detect.NewMAP(net, link, channel.QPSK())))
	Refused(t, channel.ErrTooLarge, "limit is 16", Err(detect.NewMAP(Must(comparator.New(3, nil)), rayleigh(Rand(5), 3, 9, 0), channel.QPSK())))
	Refused(t, channel.ErrTooLarge, "limit is 10000", Err(detect.NewLMMSE(Must(comparator.Full(80)), rayleigh(Rand(5), 80, 1, 0))))

	for _, name := range []string{"lmmse", "ep", "list"} {
		d := newDetector(name, net, link, channel.QPSK())
		bits := []byte{7, 7, 7, 7}
		z := slices.Repeat([]float64{1}, 21)
		Refused(t, channel.ErrShape, "z has length 20, want 21", d.Detect(bits, z[1:]))
		Refused(t, channel.ErrShape, "bits has length 3, want 4", d.Detect(bits[1:], z))
		Refused(t, channel.ErrShape, "multiple of 21", d.DetectBatch(bits, z[1:]))
		z[20] = 0
		Refused(t, channel.ErrValue, "must be -1 and +1", d.Detect(bits, z))
		require.Equal(t, []byte{7, 7, 7, 7}, bits)
	}
	Refused(t, channel.ErrValue, "cell number", Must(detect.NewGAMP(bussgang.TwoBit(), link, channel.QPSK())).Detect(make([]byte, 4), []float64{0, 1, 2, 3, 4, 0}))
}
