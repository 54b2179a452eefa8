package bench

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

func rayleigh(antennas, users int) channel.Link {
	return Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(Rand(1), antennas, users)), 10))
}

func random(antennas int) *comparator.Network {
	return Must(comparator.Random(Rand(2), antennas, 2*antennas))
}
func full(antennas int) *comparator.Network { return Must(comparator.Full(antennas)) }

func filter(net *comparator.Network, users int) func(*testing.B) {
	return func(b *testing.B) {
		link := rayleigh(net.Antennas(), users)
		for b.Loop() {
			Must(detect.NewLMMSE(net, link))
		}
	}
}

type designer func(channel.Link, int, ...comparator.Option) (*comparator.Network, error)

func design(f designer, antennas, users int) func(*testing.B) {
	return func(b *testing.B) {
		link := rayleigh(antennas, users)
		for b.Loop() {
			Must(f(link, 2*antennas))
		}
	}
}

// received returns outputs for random QPSK vectors.
func received(net *comparator.Network, link channel.Link, vectors int) []float64 {
	antennas, users := link.H.Dims()
	rng := Rand(3)
	x := make([]complex128, vectors*users)
	y := make([]complex128, vectors*antennas)
	z := make([]float64, vectors*net.Outputs())
	for i := range x {
		x[i] = channel.QPSK().Points()[rng.IntN(4)]
	}
	Check(link.TransmitBatch(y, x, rng))
	Check(net.QuantizeBatch(z, y))
	return z
}

func detection(net *comparator.Network, maker sim.Detector) func(*testing.B) {
	const users, vectors = 4, 200
	return func(b *testing.B) {
		link := rayleigh(net.Antennas(), users)
		d := Must(maker.NewDetector(net, link, channel.QPSK()))
		z := received(net, link, vectors)
		bits := make([]byte, 2*users)
		for b.Loop() {
			for i := range vectors {
				Check(d.Detect(bits, z[i*net.Outputs():][:net.Outputs()]))
			}
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N*vectors), "ns/vector")
	}
}

// batchDetection is detection with all the vectors in one call.
func batchDetection(net *comparator.Network, maker sim.Detector) func(*testing.B) {
	const users, vectors = 4, 192
	type batchDetector interface {
		DetectBatch(bits []byte, z []float64) error
	}
	return func(b *testing.B) {
		link := rayleigh(net.Antennas(), users)
		d := Must(maker.NewDetector(net, link, channel.QPSK())).(batchDetector)
		z, bits := received(net, link, vectors), make([]byte, 2*users*vectors)
		for b.Loop() {
			Check(d.DetectBatch(bits, z))
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N*vectors), "ns/vector")
	}
}

func sweep(channels int) func(*testing.B) {
	return func(b *testing.B) {
		study := sim.Study{
			Antennas: 16, Users: 4, SNR: []float64{-10, -5, 0, 5, 10, 15, 20, 25, 30}, Channels: channels, Vectors: 1000,
			Receivers: []sim.Receiver{{Name: "random", Design: sim.Random{Comparators: 32}}},
		}
		for b.Loop() {
			Must(sim.Run(b.Context(), study))
		}
	}
}

// BenchmarkWorkload times the workloads that are compared with NumPy. Run it
// with -cpu 1.
func BenchmarkWorkload(b *testing.B) {
	b.Run("lmmse-16x4-32", filter(random(16), 4))
	b.Run("lmmse-16x4-full", filter(full(16), 4))
	b.Run("lmmse-32x8-full", filter(full(32), 8))
	b.Run("greedy-16x4-32", design(comparator.Greedy, 16, 4))
	b.Run("greedy-32x8-64", design(comparator.Greedy, 32, 8))
	b.Run("sinr-64x15-128", design(comparator.SequentialSINR, 64, 15))
	b.Run("estimator-16x4-full", func(b *testing.B) {
		net := full(16)
		pilots := Must(estimate.DFT(4, 4, 1))
		prior := Must(channel.IID(16, 4))
		for b.Loop() {
			Must(estimate.NewLMMSE(net, pilots, prior, 0.1)).MSE()
		}
	})
	b.Run("ber-sweep-16x4-32", sweep(50))
	b.Run("ep-16x4-32", detection(random(16), sim.EPDetector{}))
	b.Run("ldpc-500-1000", decoding)
	b.Run("ofdm-lmmse-16x4-32", wideband(16, 4, 64, false))
	b.Run("ofdm-ep-16x4-32", wideband(16, 4, 64, true))
}

// wideband times the making of the LMMSE detector, or EP with one symbol of 16-QAM, on four taps.
func wideband(antennas, users, tones int, ep bool) func(*testing.B) {
	return func(b *testing.B) {
		rng := Rand(1)
		net := random(antennas)
		c := channel.QAM16()
		link := ofdm.Link{Taps: Must(Must(ofdm.Uniform(4)).Draw(rng, Must(channel.IID(antennas, users)))), Tones: tones, SignalVar: 1, NoiseVar: 0.1}
		x := make([]complex128, tones*users)
		samples := make([]complex128, (3+tones)*users)
		y := make([]complex128, tones*antennas)
		for i := range x {
			x[i] = c.Points()[rng.IntN(16)]
		}
		z, bits := make([]float64, tones*net.Outputs()), make([]byte, 4*len(x))
		Check(errors.Join(link.Modulate(samples, x, 3), link.Transmit(y, samples, 3, rng), net.QuantizeBatch(z, y)))
		once := func() {
			if ep {
				Check(Must(detect.NewOFDMEP(net, link, c)).Detect(bits, z))
			} else {
				Must(detect.NewOFDMLMMSE(net, link, c))
			}
		}
		bytes := Allocated(once)
		for b.Loop() {
			once()
		}
		b.ReportMetric(bytes/(1<<20), "MiB")
	}
}

// BenchmarkTones doubles the tones twice, at 64x8 with 128 comparators.
func BenchmarkTones(b *testing.B) {
	for _, tones := range []int{256, 512, 1024} {
		b.Run(fmt.Sprint("lmmse-", tones), wideband(64, 8, tones, false))
		b.Run(fmt.Sprint("ep-", tones), wideband(64, 8, tones, true))
	}
}

// BenchmarkGreedyOFDM doubles the tones of a design twice, at 16x4 with 32 comparators and four taps.
func BenchmarkGreedyOFDM(b *testing.B) {
	b.Run("flat", design(comparator.Greedy, 16, 4))
	taps := Must(Must(ofdm.Uniform(4)).Draw(Rand(1), Must(channel.IID(16, 4))))
	for _, tones := range []int{64, 128, 256} {
		b.Run(fmt.Sprint(tones, "-tones"), func(b *testing.B) {
			link := ofdm.Link{Taps: taps, Tones: tones, SignalVar: 1, NoiseVar: 0.1}
			once := func() { Must(comparator.GreedyOFDM(link, 32)) }
			bytes := Allocated(once)
			for b.Loop() {
				once()
			}
			b.ReportMetric(bytes/(1<<20), "MiB")
		})
	}
}

// decoding times one block at an Eb/N0 of 2 dB, as the mean of many.
func decoding(b *testing.B) {
	const k, n, blocks = 500, 1000, 200
	code := Must(ldpc.New(k, n))
	rng := Rand(1)
	mean := 2 * math.Pow(10, 0.2)
	bits, llr := make([]byte, k), make([]float64, blocks*n)
	for i := range llr {
		llr[i] = mean + math.Sqrt(2*mean)*rng.NormFloat64()
	}
	for i := 0; b.Loop(); i++ {
		Must(code.Decode(bits, llr[i%blocks*n:][:n]))
	}
}

// BenchmarkCores shows the gain from a second core. Run it with -cpu 1, and again
// with -cpu 2.
func BenchmarkCores(b *testing.B) {
	b.Run("sweep", sweep(1000))
	b.Run("lmmse-32x8-full", filter(full(32), 8))
	b.Run("greedy-64x15-128", design(comparator.Greedy, 64, 15))
}

// BenchmarkScaling doubles the size twice, with two comparators for each antenna.
func BenchmarkScaling(b *testing.B) {
	for _, antennas := range []int{40, 80, 160} {
		users := antennas / 4
		size := fmt.Sprintf("%dx%d-%d", antennas, users, 2*antennas)
		link := rayleigh(antennas, users)
		net := random(antennas)
		cold := func(name string, call func()) {
			b.Run(name+size, func(b *testing.B) {
				bytes := Allocated(call)
				for b.Loop() {
					call()
				}
				b.ReportMetric(bytes/(1<<20), "MiB")
			})
		}
		cold("lmmse-", func() { Must(detect.NewLMMSE(net, link)) })
		cold("sinr-", func() { Must(comparator.SequentialSINR(link, 2*antennas)) })
		cold("greedy-", func() { Must(comparator.Greedy(link, 2*antennas)) })
	}
}

// BenchmarkCost gives the table of costs in docs/choosing.md.
func BenchmarkCost(b *testing.B) {
	none := Must(comparator.New(16, nil))
	b.Run("design-sinr", design(comparator.SequentialSINR, 16, 4))
	b.Run("design-greedy", design(comparator.Greedy, 16, 4))
	for _, net := range []*comparator.Network{none, random(16), full(16)} {
		b.Run(fmt.Sprint("filter-", net.Comparators()), filter(net, 4))
		b.Run(fmt.Sprint("lmmse-", net.Comparators()), detection(net, sim.LinearDetector{}))
		b.Run(fmt.Sprint("ep-", net.Comparators()), detection(net, sim.EPDetector{}))
		b.Run(fmt.Sprint("ep-batch-", net.Comparators()), batchDetection(net, sim.EPDetector{}))
		b.Run(fmt.Sprint("list-", net.Comparators()), detection(net, sim.ListDetector{}))
	}
	b.Run("map-0", detection(none, sim.MAPDetector{}))
}

// BenchmarkStudy times one channel of the studies that the nonlinear receivers are judged by.
func BenchmarkStudy(b *testing.B) {
	study := func(name string, s sim.Study, r sim.Receiver) {
		r.Name, r.Design = name, sim.Random{Comparators: 2 * s.Antennas}
		s.Receivers, s.Channels = []sim.Receiver{r}, 1
		b.Run(name, func(b *testing.B) {
			for ; b.Loop(); s.Seed++ {
				Must(sim.Run(b.Context(), s))
			}
		})
	}
	small := sim.Study{Antennas: 16, Users: 4, SNR: []float64{10}, Vectors: 1000}
	study("ep", small, sim.Receiver{Detector: sim.EPDetector{}})
	study("list", small, sim.Receiver{Detector: sim.ListDetector{}})
	small.Knowledge, small.Vectors = sim.Estimated, 100
	study("joint", small, sim.Receiver{Detector: sim.JointDetector{}})
	study("large", sim.Study{Antennas: 64, Users: 15, SNR: []float64{15}, Vectors: 100, Constellation: channel.QAM16()}, sim.Receiver{Detector: sim.EPDetector{}})
	study("estimated", sim.Study{Antennas: 32, Users: 4, SNR: []float64{10}, Vectors: 400, Knowledge: sim.Estimated}, sim.Receiver{Detector: sim.EPDetector{}, Estimator: sim.EPEstimator{}})
}
