package detect_test

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
)

func ExampleDiagnosis() {
	const antennas, users, slots, vectors, noiseVar = 16, 4, 16, 200, 0.1
	rng := rand.New(rand.NewPCG(1, 2))
	net, _ := comparator.Random(rng, antennas, 32)
	pilots, _ := estimate.ZadoffChu(slots, users, 1)
	prior, _ := channel.IID(antennas, users)

	// This stands in for a capture of one block. The board has offsets, and outputs 7 and 40 are inverted.
	bits, data := randomQPSK(rng, vectors*users)
	x := slices.Concat(pilots.RawCMatrix().Data, data)
	h, _ := prior.Draw(rng, antennas, users)
	y := make([]complex128, (slots+vectors)*antennas)
	_ = channel.Link{H: h, SignalVar: 1, NoiseVar: noiseVar}.TransmitBatch(y, x, rng)
	board, _ := comparator.NewBoard(rng, net, comparator.Defects{Offset: 0.2}, 1.4)
	board, _ = board.Inverting(7, 40)
	z := make([]float64, (slots+vectors)*net.Outputs())
	_ = board.QuantizeBatch(z, y, rng)

	receiver, _ := detect.NewJoint(net, pilots, prior, 1, noiseVar, channel.QPSK(), detect.WithUnknownBoard(0.1))
	diagnosis, _ := detect.NewDiagnosis(net, z)

	// Each block takes these three steps.
	_ = diagnosis.UndoInversions(z)
	_, findings, _ := receiver.Learn(make([]float64, len(bits)), z, nil)
	_ = diagnosis.Add(z, findings)

	report, _ := diagnosis.Report()
	for output, state := range report {
		if state.Verdict != detect.Healthy {
			fmt.Println("output", output, "is", state.Verdict)
		}
	}
	// Output:
	// output 7 is inverted
	// output 40 is inverted
}

func ExampleExamineBoard() {
	rng := rand.New(rand.NewPCG(1, 2))
	net, _ := comparator.New(1, nil)

	// A known test signal goes through a board whose second ADC is inverted.
	y := make([]complex128, 100)
	for i := range y {
		y[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	board, _ := comparator.NewBoard(rng, net, comparator.Defects{}, 1)
	board, _ = board.Inverting(1)
	z := make([]float64, len(y)*net.Outputs())
	_ = board.QuantizeBatch(z, y, rng)

	findings, _ := detect.ExamineBoard(net, y, z, 0.01, 0.01)
	fmt.Printf("flip rates %.1f\n", findings.FlipRates)
	// Output:
	// flip rates [0.0 1.0]
}
