package sim_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/sim"
)

// Each user's carrier is off by 0.3% of the symbol rate, and a third user sends without pilots.
// A joint receiver is told the size of these troubles unless it is Unaware. One that is told
// nothing can still allow for them.
func ExampleJointDetector() {
	drift := channel.Drift{Carrier: 2 * math.Pi * 0.003}
	design := sim.Random{Comparators: 32}
	wary := sim.JointDetector{Drift: drift, Interferers: 1}
	result, err := sim.Run(context.Background(), sim.Study{
		Antennas: 16, Users: 2, SNR: []float64{10}, Knowledge: sim.Estimated, Channels: 10, Vectors: 60,
		Drift:       drift,
		Interferers: 1, InterfererGain: -6,
		Grid: sim.Grid{Slots: []int{8}},
		Receivers: []sim.Receiver{
			{Name: "unaware", Design: design, Detector: sim.JointDetector{}, Unaware: true},
			{Name: "told", Design: design, Detector: sim.JointDetector{}},
			{Name: "wary", Design: design, Detector: wary, Unaware: true},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%s: BER %.2f\n", p.Receiver, p.Value)
	}
	// Output:
	// unaware: BER 0.07
	// told: BER 0.00
	// wary: BER 0.00
}

// The board has large offsets, and two of its outputs are inverted. The pilots are Zadoff-Chu
// sequences, since the constant pilot that the DFT gives one user would look like an offset.
func ExampleJointDetector_board() {
	design := sim.Random{Comparators: 16}
	learner := sim.JointDetector{LearnsBoard: true, Offset: 0.5}
	result, err := sim.Run(context.Background(), sim.Study{
		Antennas: 8, Users: 2, SNR: []float64{10}, Knowledge: sim.Estimated, Channels: 10, Vectors: 60,
		Board:     comparator.Defects{Offset: 0.5},
		Inverted:  2,
		ZadoffChu: true,
		Grid:      sim.Grid{Slots: []int{5}},
		Receivers: []sim.Receiver{
			{Name: "ignores the board", Design: design, Detector: sim.JointDetector{}, Unaware: true},
			{Name: "learns the board", Design: design, Detector: learner, Unaware: true},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%s: BER %.2f\n", p.Receiver, p.Value)
	}
	// Output:
	// ignores the board: BER 0.04
	// learns the board: BER 0.00
}

// Each trouble of a link can be an axis, and every point says which values it had. A list of
// one value only sets that value.
func ExampleGrid_disturbances() {
	result, err := sim.Run(context.Background(), sim.Study{
		Antennas: 8, Users: 2, SNR: []float64{10}, Channels: 20, Vectors: 50,
		Receivers: []sim.Receiver{{Name: "1-bit"}},
		Grid: sim.Grid{
			Inverted:       []int{1},
			Carrier:        []float64{0, 0.02},
			PhaseNoise:     []float64{0.01},
			Ageing:         []float64{1e-4},
			Interferers:    []int{0, 2},
			InterfererGain: []float64{-3},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%d inverted, %+v, %d interferers at %v dB: BER %.2f\n", p.Inverted, p.Drift, p.Interferers, p.InterfererGain, p.Value)
	}
	// Output:
	// 1 inverted, {Carrier:0 PhaseNoise:0.01 Ageing:0.0001}, 0 interferers at -3 dB: BER 0.03
	// 1 inverted, {Carrier:0 PhaseNoise:0.01 Ageing:0.0001}, 2 interferers at -3 dB: BER 0.08
	// 1 inverted, {Carrier:0.02 PhaseNoise:0.01 Ageing:0.0001}, 0 interferers at -3 dB: BER 0.14
	// 1 inverted, {Carrier:0.02 PhaseNoise:0.01 Ageing:0.0001}, 2 interferers at -3 dB: BER 0.17
}

// A band can make its profile from a standard shape, here at two delay spreads. Each path counts
// at its nearest sample, so the channels' own spread differs a little from the nominal one.
func ExampleBand() {
	const tones, spacing = 32, 120e3
	result, err := sim.Run(context.Background(), sim.Study{
		Metric: sim.BLER, CodeRate: 2.0 / 3, Antennas: 4, Users: 2, SNR: []float64{5}, Channels: 20, Vectors: 2,
		Band:      &sim.Band{Tones: tones, Shape: ofdm.TDLC, Spacing: spacing},
		Grid:      sim.Grid{DelaySpreads: []float64{100e-9, 300e-9}},
		Receivers: []sim.Receiver{{Name: "random", Design: sim.Random{Comparators: 8}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%s at %.0f ns and %.0f kHz spreads over %.2f samples: ", p.Shape, p.NominalSpread*1e9, p.Spacing/1e3, p.DelaySpread)
		fmt.Printf("BLER %.1f at the code rate %.3f\n", p.Value, p.CodeRate)
	}
	// Output:
	// tdl-c at 100 ns and 120 kHz spreads over 0.46 samples: BLER 0.2 at the code rate 0.664
	// tdl-c at 300 ns and 120 kHz spreads over 1.22 samples: BLER 0.3 at the code rate 0.664
}

// A measured response says nothing of its guard tones. Listed as Empty, they carry no data.
func ExampleBand_measured() {
	var response []*channel.Matrix
	for _, gain := range []complex128{1, 1, 1i, 0, 0, 0, -1i, 1} {
		h, err := channel.New(mat.NewCDense(1, 1, []complex128{gain}))
		if err != nil {
			log.Fatal(err)
		}
		response = append(response, h)
	}
	taps, err := ofdm.TapsOf(response)
	if err != nil {
		log.Fatal(err)
	}
	result, err := sim.Run(context.Background(), sim.Study{
		Antennas: 1, Users: 1, SNR: []float64{20}, Channels: 1, Vectors: 10,
		Band:      &sim.Band{Tones: 8, Taps: [][]*channel.Matrix{taps}, Empty: []int{3, 4, 5}},
		Receivers: []sim.Receiver{{Name: "perfect ADCs", Unquantized: true}},
	})
	if err != nil {
		log.Fatal(err)
	}
	p := result.Points()[0]
	fmt.Printf("%d errors in %d bits\n", p.Errors, p.Bits)
	// Output:
	// 0 errors in 100 bits
}
