package channel_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
)

func ExampleNew() {
	h, err := channel.New(mat.NewCDense(2, 1, []complex128{1 + 2i, 3 - 4i})) // 2 antennas, 1 user
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(h.Real()))
	// Output:
	// ⎡ 1  -2⎤
	// ⎢ 3   4⎥
	// ⎢ 2   1⎥
	// ⎣-4   3⎦
}

func ExampleLink_Validate() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 4, 2)
	err := channel.Link{H: h, SignalVar: 1}.Validate()
	fmt.Println(errors.Is(err, channel.ErrValue))
	fmt.Println(err)
	// Output:
	// true
	// invalid value: NoiseVar is 0, want a positive finite number
}

func ExampleLink_Transmit() {
	src := rand.NewPCG(1, 2)
	h, _ := channel.Rician{K: 4}.Draw(src, 2, 1)
	link, _ := channel.NewLink(h, 20) // dB

	x := make([]complex128, 1)
	if err := channel.QAM16().Modulate(x, []byte{0, 1, 1, 0}, link.SignalVar); err != nil {
		log.Fatal(err)
	}
	y := make([]complex128, 2)
	if err := link.Transmit(y, x, src); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.2f\ny = %.2f\n", x, y)
	// Output:
	// x = [(0.95-0.32i)]
	// y = [(0.24-0.79i) (-0.86-0.83i)]
}

func ExampleOutdated() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 4, 2)
	prior, _ := channel.IID(4, 2)
	rho, _ := channel.Jakes(100, 1e-3) // 100 Hz of Doppler shift, 1 ms ago

	link, err := channel.Outdated(channel.Link{H: h, SignalVar: 1, NoiseVar: 0.01}, rho*rho, prior)
	if err != nil {
		log.Fatal(err)
	}
	gamma, _ := link.Gamma(channel.QPSK())
	fmt.Printf("λ = %.3f, which adds a variance of %.3f to each sample\n", rho*rho, gamma.At(0, 0))
	// Output:
	// λ = 0.817, which adds a variance of 0.183 to each sample
}

// Time passes, and the near user stays the strong one.
func ExampleScene() {
	src := rand.NewPCG(1, 2)
	scene, _ := channel.PathLoss{Radius: 500, MinDistance: 40, Exponent: 3}.DrawScene(src, 1024, 2)
	fmt.Printf("%.1f\n", scene.H.Powers())
	for range 100 {
		scene, _ = scene.Next(src, 0.9)
	}
	fmt.Printf("%.1f\n", scene.H.Powers())
	// Output:
	// [0.2 1.8]
	// [0.2 1.8]
}

func ExampleConstellation_SoftSymbols() {
	llr := []float64{20, -20, 1, 0} // The first symbol is all but certain, and the second is not.
	mean := make([]complex128, 2)
	variance := make([]float64, 2)
	if err := channel.QPSK().SoftSymbols(mean, variance, llr, 2); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f %.2f\n", mean, variance)
	// Output:
	// [(1.00-1.00i) (0.46+0.00i)] [0.00 1.79]
}

func ExampleColouredNoise() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 2, 1)
	g, err := channel.ColouredNoise(mat.NewCDense(2, 2, []complex128{4, 2, 2, 2}))
	if err != nil {
		log.Fatal(err)
	}
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1, Interference: g}
	fmt.Println(link.Interference.Complex().RawCMatrix().Data)
	// Output:
	// [(2+0i) (0+0i) (1+0i) (1+0i)]
}

// A carrier is off by 200 Hz and a user moves with 500 Hz of Doppler shift, at 14000 slots a second.
func ExampleDrift() {
	const slotRate = 14000.0
	correlation, _ := channel.Jakes(500, 1/slotRate)
	drift := channel.Drift{Carrier: 2 * math.Pi * 200 / slotRate, Ageing: 1 - correlation}
	if err := drift.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Carrier %.3f, Ageing %.3f\n", drift.Carrier, drift.Ageing)
	// Output:
	// Carrier 0.090, Ageing 0.013
}

// A carrier offset turns the channel by the same angle in each slot.
func ExampleDrift_Start() {
	h, _ := channel.New(mat.NewCDense(1, 1, []complex128{1}))
	drifting, err := channel.Drift{Carrier: 0.1}.Start(rand.NewPCG(1, 2), channel.Scene{H: h})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("steps:", drifting.Carriers())
	for slot := range 3 {
		entry := drifting.H().Complex().At(0, 0)
		fmt.Printf("slot %d: phase %.1f\n", slot, cmplx.Phase(entry))
		if err := drifting.Step(); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// steps: [0.1]
	// slot 0: phase 0.0
	// slot 1: phase 0.1
	// slot 2: phase 0.2
}

// The same symbol is sent three times, and arrives further turned each time.
func ExampleDrifting_TransmitBatch() {
	src := rand.NewPCG(1, 2)
	h, _ := channel.New(mat.NewCDense(1, 1, []complex128{1}))
	drifting, _ := channel.Drift{Carrier: 0.5}.Start(src, channel.Scene{H: h})

	x := []complex128{1 + 1i, 1 + 1i, 1 + 1i}
	y := make([]complex128, 3)
	if err := drifting.TransmitBatch(y, x, 1e-9, src); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", y)
	// Output:
	// [(1.00+1.00i) (0.40+1.36i) (-0.30+1.38i)]
}

func ExampleRician_Validate() {
	fmt.Println(channel.Rician{K: 4}.Validate())
	fmt.Println(channel.Rician{K: -3}.Validate()) // K is not in dB.
	// Output:
	// <nil>
	// invalid value: the Rician factor K is -3, want a finite number of zero or more
}

func ExampleKronecker_Validate() {
	fmt.Println(channel.Kronecker{Antenna: 0.9}.Validate())
	fmt.Println(channel.Kronecker{Antenna: 90}.Validate())
	// Output:
	// <nil>
	// invalid value: the antenna correlation is 90, want a number from -1 to 1
}

func ExamplePathLoss_Validate() {
	fmt.Println(channel.PathLoss{Radius: 500, MinDistance: 40, Exponent: 3}.Validate())
	fmt.Println(channel.PathLoss{Radius: 0.5, MinDistance: 40, Exponent: 3}.Validate()) // The units differ.
	// Output:
	// <nil>
	// invalid value: MinDistance is 40, want a number from 0 to 0.5
}
