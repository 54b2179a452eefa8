package detect_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
)

func ExampleNewLMMSE() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 16, 2)
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}
	for _, comparators := range []int{0, 32} {
		net, _ := comparator.Greedy(link, comparators)
		d, err := detect.NewLMMSE(net, link)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%2d comparators: MSE %.3f\n", comparators, d.StreamMSE())
	}
	// Output:
	// 0 comparators: MSE [0.074 0.081 0.074 0.081]
	// 32 comparators: MSE [0.057 0.055 0.056 0.057]
}

// The robust detector is the LMMSE detector of a link with an Uncertainty.
func ExampleNewLMMSE_robust() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 16, 2)
	prior, _ := channel.IID(16, 2)
	link, _ := channel.Outdated(channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}, 0.8, prior)
	net, _ := comparator.Greedy(link, 32) // the design is robust too

	d, err := detect.NewLMMSE(net, link)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("MSE %.3f\n", d.StreamMSE())
	// Output:
	// MSE [0.065 0.075 0.063 0.075]
}

// The paper's equation (37), from its parts.
func ExampleNewLMMSE_fromParts() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 16, 2)
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}
	net, _ := comparator.Greedy(link, 32)
	parts, err := net.Decompose(link, channel.QPSK())
	if err != nil {
		log.Fatal(err)
	}

	var cross, g mat.Dense
	cross.Product(parts.Gain(), net.Matrix(), h.Real()) // ABH
	cross.Scale(link.SignalVar/2, &cross)
	if err := g.Solve(parts.Covariance(), &cross); err != nil {
		log.Fatal(err)
	}

	d, _ := detect.NewLMMSE(net, link)
	fmt.Println("the same filter:", mat.EqualApprox(&g, d.Filter(), 1e-10))
	// Output:
	// the same filter: true
}

func ExampleNewEP() {
	src := rand.NewPCG(1, 2)
	qam := channel.QAM16()
	h, _ := channel.Rayleigh{}.Draw(src, 16, 2)
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.3}
	net, _ := comparator.Random(src, 16, 32)
	d, err := detect.NewEP(net, link, qam)
	if err != nil {
		log.Fatal(err)
	}

	sent := []byte{0, 1, 1, 0, 1, 1, 0, 0}
	got := make([]byte, len(sent))
	llr := make([]float64, len(sent))
	x := make([]complex128, 2)
	y := make([]complex128, 16)
	z := make([]float64, net.Outputs())
	err = errors.Join(
		qam.Modulate(x, sent, link.SignalVar),
		link.Transmit(y, x, src),
		net.Quantize(z, y),
		d.Detect(got, z),
		d.LLR(llr, z),
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("sent %v\ngot  %v\nLLRs %.0f\n", sent, got, llr)
	// Output:
	// sent [0 1 1 0 1 1 0 0]
	// got  [0 1 1 0 1 1 0 0]
	// LLRs [11 -8 -3 5 -8 -9 3 1]
}

// One output is wrong. Told that outputs may be wrong, the detector is not misled.
func ExampleNewList() {
	src := rand.NewPCG(1, 2)
	qpsk := channel.QPSK()
	h, _ := channel.Rayleigh{}.Draw(src, 16, 2)
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.001}
	wiring, _ := comparator.Random(src, 16, 32)
	net, _ := wiring.Assuming(comparator.Impairment{FlipRate: 0.01})
	d, err := detect.NewList(net, link, qpsk)
	if err != nil {
		log.Fatal(err)
	}

	sent := []byte{0, 1, 1, 0}
	got := make([]byte, len(sent))
	x := make([]complex128, 2)
	y := make([]complex128, 16)
	z := make([]float64, net.Outputs())
	err = errors.Join(qpsk.Modulate(x, sent, link.SignalVar), link.Transmit(y, x, src), net.Quantize(z, y))
	if err != nil {
		log.Fatal(err)
	}
	z[3] = -z[3]
	if err := d.Detect(got, z); err != nil {
		log.Fatal(err)
	}
	fmt.Println("sent", sent, "got", got)
	// Output:
	// sent [0 1 1 0] got [0 1 1 0]
}

func ExampleJoint_Refine() {
	const antennas, users, slots, vectors = 16, 4, 4, 50
	rng := rand.New(rand.NewPCG(1, 2))
	qpsk := channel.QPSK()
	pilots, _ := estimate.DFT(slots, users, 1)
	prior, _ := channel.IID(antennas, users)
	h, _ := prior.Draw(rng, antennas, users)
	net, _ := comparator.Random(rng, antennas, 32)

	x := pilots.RawCMatrix().Data
	for range vectors * users {
		x = append(x, qpsk.Points()[rng.IntN(4)])
	}
	truth := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}
	y := make([]complex128, (slots+vectors)*antennas)
	z := make([]float64, (slots+vectors)*net.Outputs())
	if err := errors.Join(truth.TransmitBatch(y, x, rng), net.QuantizeBatch(z, y)); err != nil {
		log.Fatal(err)
	}
	receiver, err := detect.NewJoint(net, pilots, prior, truth.SignalVar, truth.NoiseVar, qpsk)
	if err != nil {
		log.Fatal(err)
	}

	for _, used := range []int{0, vectors} {
		llr := make([]float64, used*users*qpsk.Bits())
		link, err := receiver.Refine(llr, z[:(slots+used)*net.Outputs()])
		if err != nil {
			log.Fatal(err)
		}
		var miss mat.Dense
		miss.Sub(link.H.Real(), h.Real())
		fmt.Printf("%2d data vectors: squared error %.1f\n", used, math.Pow(mat.Norm(&miss, 2), 2)/2)
	}
	// Output:
	// 0 data vectors: squared error 18.7
	// 50 data vectors: squared error 1.2
}

// A decoder's priors on the other bits sharpen what the outputs say of each.
func ExampleList_Extrinsic() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 2, 2)
	net, _ := comparator.New(2, nil)
	d, err := detect.NewList(net, channel.Link{H: h, SignalVar: 1, NoiseVar: 0.5}, channel.QPSK())
	if err != nil {
		log.Fatal(err)
	}
	llr := make([]float64, 4)
	z := []float64{1, -1, 1, 1}
	for _, priors := range [][]float64{{0, 0, 0, 0}, {0, 0, 9, -9}} {
		if err := d.Extrinsic(llr, z, priors); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1f\n", llr)
	}
	// Output:
	// [-2.4 -0.7 -1.8 4.3]
	// [-3.3 -9.6 -3.1 5.4]
}

func ExampleNewOFDMLMMSE() {
	prior, _ := channel.IID(8, 2)
	taps, _ := ofdm.Profile{0.5, 0.3, 0.2}.Draw(rand.NewPCG(1, 2), prior)
	link := ofdm.Link{Taps: taps, Tones: 16, SignalVar: 1, NoiseVar: 0.1}
	net, _ := comparator.GreedyOFDM(link, 16)
	d, err := detect.NewOFDMLMMSE(net, link, channel.QPSK())
	if err != nil {
		log.Fatal(err)
	}
	perfect, _ := detect.NewOFDMUnquantized(link, channel.QPSK())
	fmt.Printf("MSE %.2f and %.1f bits a tone; unquantized, %.2f and %.1f\n", d.MSE(), d.Rate(), perfect.MSE(), perfect.Rate())
	// Output:
	// MSE 4.16 and 6.0 bits a tone; unquantized, 0.68 and 11.3
}

func ExampleNewOFDMEP() {
	src := rand.NewPCG(1, 2)
	qpsk := channel.QPSK()
	prior, _ := channel.IID(8, 1)
	taps, _ := ofdm.Profile{0.6, 0.4}.Draw(src, prior)
	link := ofdm.Link{Taps: taps, Tones: 4, SignalVar: 1, NoiseVar: 0.1}
	net, _ := comparator.Random(src, 8, 16)
	d, err := detect.NewOFDMEP(net, link, qpsk)
	if err != nil {
		log.Fatal(err)
	}

	const prefix = 1
	sent := []byte{0, 1, 1, 0, 0, 0, 1, 1}
	got := make([]byte, len(sent))
	x := make([]complex128, link.Tones)
	samples := make([]complex128, prefix+link.Tones)
	y := make([]complex128, link.Tones*net.Antennas())
	z := make([]float64, link.Tones*net.Outputs())
	err = errors.Join(
		qpsk.Modulate(x, sent, link.SignalVar),
		link.Modulate(samples, x, prefix),
		link.Transmit(y, samples, prefix, src),
		net.QuantizeBatch(z, y),
		d.Detect(got, z),
	)
	fmt.Println(got, err)
	// Output:
	// [0 1 1 0 0 0 1 1] <nil>
}
